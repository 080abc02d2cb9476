"""The build of one day that `build`, `basis`, `compare` and daily runs share.

Start at `one_day.py`. `choice_warnings.py` finds the choices that could not change the curves.
`period_floors.py` finds the bonds whose floors the curves read as inflation.
`previous_day.py` fills the gaps in a day's quotes.
`curve_table.py` turns given discount factors and index levels into quotes.
"""
