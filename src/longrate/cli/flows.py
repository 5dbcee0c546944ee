"""What `value` and `read` share: the flags about lines, and the choice between files and a project file."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Annotated, Any

from cyclopts import Parameter

from longrate.cli.arguments import Repeated
from longrate.cli.file_options import flags_of
from longrate.core.settings import Setting, worded
from longrate.flags import as_flag
from longrate.project.record import ROLE_KEYS, FlowKeys, OptionKeys, Project
from longrate.project.storage.loading import is_project_file

Cells = Annotated[Repeated, Parameter(name="--cell", group="Cash flows")]
FlowOptions: Any = flags_of(FlowKeys, "Cash flows")
AS_WRITTEN = FlowOptions()


@Parameter(name="*", group="Cash flows")
@dataclass(frozen=True, kw_only=True)
class RoleOptions:
    """How lines count, whatever their names say. A role also restores a line that was set aside.

    Parameters
    ----------
    cost
        Count this line as a cost, whether it is typed positive or negative; repeatable.
    benefit
        Count this line as written; repeatable.
    damage
        Count this line against the option, as a loss of benefit; repeatable.
    ignore
        Leave this line out; repeatable.
    """

    cost: Repeated = ()
    benefit: Repeated = ()
    damage: Repeated = ()
    ignore: Repeated = ()

    def keywords(self) -> dict[str, Any]:
        return {key: names for key, role in ROLE_KEYS.items() if (names := getattr(self, role))}


BY_NAME = RoleOptions()


def worded_for(files: Sequence[str]) -> AbstractContextManager[None]:
    """Whoever runs a project file is told which key to set, where there is one."""

    def as_key_or_flag(setting: Setting) -> str:
        from longrate.project.storage.writing import as_key

        is_key = setting.name in {*Project.model_fields, *OptionKeys.model_fields, *ROLE_KEYS}
        return as_key(setting) if is_key and setting.name != "answers" else as_flag(setting)

    return worded(as_key_or_flag if any(map(is_project_file, files)) else as_flag)
