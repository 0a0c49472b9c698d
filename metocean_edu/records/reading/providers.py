"""What is known of each provider's files. The facts, and their sources, are in `providers.toml`."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib import resources
from typing import Any


@dataclass(frozen=True)
class Provider:
    """One entry of the table, whose opening comment explains these fields."""

    name: str
    sources: Sequence[str]
    checked: str
    signs: Sequence[str] = ()
    needs: int | None = None
    title: str = ""
    names: Mapping[str, Sequence[str]] = field(default_factory=dict)
    remarks: Mapping[str, str] = field(default_factory=dict)
    rename: Mapping[str, str] = field(default_factory=dict)
    missing: Mapping[str, float] = field(default_factory=dict)
    towards: Sequence[str] = ()
    zone: str = ""
    flags: Sequence[Mapping[str, Any]] = ()

    def wrote(self, keys: Sequence[str], preamble: str) -> bool:
        """Say if a file, with these keys of its headings, has the provider's signs."""
        found = [any(re.fullmatch(sign, key) for key in keys) for sign in self.signs]
        enough = all(found[:1]) and sum(found) >= (self.needs or len(found))
        return enough and bool(re.search(self.title, preamble))

    def variable_of(self, key: str) -> tuple[str, int] | None:
        """Return our name for a heading, and its place among the headings for that variable."""
        for name, patterns in self.names.items():
            for place, pattern in enumerate(patterns):
                if re.fullmatch(pattern, key):
                    return name, place
        return None


_TEXT = resources.files(__package__).joinpath("providers.toml").read_text(encoding="utf-8")
PROVIDERS = tuple(Provider(**entry) for entry in tomllib.loads(_TEXT)["provider"])
