"""Advice that names an argument of `fit`, reworded by a caller that has no such argument."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from metocean_edu._errors import DataError, FitError, collect_warnings, warn

FIT_ARGUMENTS = r"\b(fixed|method|resolution|prior)="
LOCATION = r"fixed=\{'location': threshold\}"


@dataclass(frozen=True)
class Advice:
    """A `remedy` in place of each sentence that matches `about`. In it, {} is that sentence."""

    remedy: str
    about: str = FIT_ARGUMENTS

    def reword(self, message: str) -> str:
        """Return the message with the remedy in it."""
        sentences = re.split(r"(?<=\.) (?=[A-Z])", message)
        return " ".join(
            self.remedy.replace("{}", own) if re.search(self.about, own) else own
            for own in sentences
        )

    @contextmanager
    def given(self) -> Iterator[None]:
        """Reword our errors and warnings."""
        doubts: list[str] = []
        try:
            with collect_warnings() as doubts:
                yield
        except (DataError, FitError) as error:
            raise type(error)(self.reword(str(error))) from None
        finally:
            for doubt in doubts:
                warn(self.reword(doubt))
