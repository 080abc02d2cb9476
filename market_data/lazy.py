"""A `cached_property` for the short-lived objects of a build, where each first use counts."""

import functools
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from functools import cached_property
else:

    class cached_property(functools.cached_property):
        """It takes no lock, and leaves `__dict__` alone: reading that slows every attribute."""

        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            if instance is None:
                return self
            value = self.func(instance)
            object.__setattr__(instance, self.attrname, value)
            return value


__all__ = ["cached_property"]
