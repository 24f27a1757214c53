"""What there is to say about how tables were read."""

from dataclasses import dataclass, field

from sortscape.errors import InputError

_MOST_PROBLEMS = 20


@dataclass
class Remarks:
    notes: list[str] = field(default_factory=list)
    #: These go with every result of the fitted model.
    warnings: list[str] = field(default_factory=list)
    #: These prevent a fit.
    problems: list[str] = field(default_factory=list)

    def raise_problems(self) -> None:
        """Raise one `InputError` with all problems, if there are any."""
        problems = list(dict.fromkeys(self.problems))
        if len(problems) == 1:
            raise InputError(problems[0])
        if problems:
            lines = [f"- {problem}" for problem in problems[:_MOST_PROBLEMS]]
            raise InputError("\n".join([f"There are {len(problems)} problems.", *lines]))
