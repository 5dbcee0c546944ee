"""The columns of a table of paths, where the user names them."""

from collections.abc import Iterable

from longrate.analysis.paths.tables import Paths
from longrate.core.errors import InputError
from longrate.core.request import RequestKeys
from longrate.core.settings import Setting
from longrate.core.text import quoted
from longrate.files.hints import Names

_KEYS = {
    "path": "path_column",
    "year": "year_column",
    "sector": "sector_column",
    "emission year": "emission_year_column",
    "damages": "damages_column",
    "consumption": "consumption_column",
    "growth": "consumption_column",
}


class PathColumns(RequestKeys):
    """Headings that do not explain themselves. Each setting repeats, for files that differ.

    Parameters
    ----------
    path_column
        The heading of the column that names the paths. This and the next five repeat, for files that differ.
    year_column
        The heading of the years.
    damages_column
        The heading of the damages.
    consumption_column
        The heading of the consumption, or of its growth.
    sector_column
        The heading of the sectors.
    emission_year_column
        The heading of the emission years.
    """

    path_column: Names = ()
    year_column: Names = ()
    damages_column: Names = ()
    consumption_column: Names = ()
    sector_column: Names = ()
    emission_year_column: Names = ()

    def of(self, role: str) -> list[Setting]:
        """A setting for each heading that the user gave for a role, such as "year"."""
        return [Setting(_KEYS[role], name) for name in getattr(self, _KEYS[role])] if role in _KEYS else []

    @property
    def settings(self) -> list[Setting]:
        return list(dict.fromkeys(each for role in _KEYS for each in self.of(role)))

    def require_found(self, tables: Iterable[Paths]) -> None:
        found = {each for table in tables for each in table.named_columns}
        for each in self.settings:
            if each not in found:
                raise InputError(
                    f"{Setting(each.name)} has no effect, since no table that it is for has a column "
                    f"{quoted(each.value)}. Correct it, or leave it out."
                )


def column_setting(role: str) -> Setting:
    """The setting that names the column for a role."""
    return Setting(_KEYS[role])
