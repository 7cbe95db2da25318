"""Every failure that sf6eos names."""


class Sf6eosError(Exception):
    """A failure whose message is meant for the user."""


class InputError(Sf6eosError, ValueError):
    """A file, a setting or an argument is wrong."""


class RecordError(InputError):
    """An archived record is damaged, or holds nothing usable. That is not the user's mistake."""


class ArtifactError(Sf6eosError):
    """A stored result is absent, unreadable or of a newer format."""


class DomainError(Sf6eosError, ValueError):
    """A model was asked for a state at which it is not defined."""


class NotConvergedError(Sf6eosError):
    """A solver or a fit did not reach an answer that passes its own check."""


class TrivialSolutionError(NotConvergedError):
    """A phase-equilibrium solve collapsed onto a single phase."""


class InsufficientDataError(Sf6eosError):
    """The observations do not determine the model."""


class UnstableEquationError(Sf6eosError):
    """The equation has dp/drho <= 0 or cv <= 0 at a state that should be stable."""


class DomainWarning(UserWarning):
    """A model was evaluated outside the range in which it holds."""


class NotConvergedWarning(UserWarning):
    """A solver failed at one state of an array, whose phase is then `not_converged`."""
