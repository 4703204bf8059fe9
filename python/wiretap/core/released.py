"""A subclass from outside may override a released method that we do not call. It must count."""

_OURS = __name__.removesuffix("core.released")


def overrides(thing: object, method: str) -> bool:
    """Whether this method of `thing` was written outside the package."""
    owner = next(cls for cls in type(thing).__mro__ if method in vars(cls))
    return not owner.__module__.startswith(_OURS)
