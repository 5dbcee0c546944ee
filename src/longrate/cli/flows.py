"""What `value` and `read` share: the flags about lines, and the choice between files and a project file."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Annotated, Any

from cyclopts import Parameter

from longrate.cli.arguments import Repeated
from longrate.cli.flag_groups import flags_of
from longrate.core.record import Record
from longrate.core.settings import Setting, worded
from longrate.flags import as_flag
from longrate.project.keys import FlowKeys, OptionKeys
from longrate.project.record import ROLE_KEYS, Project
from longrate.project.storage.loading import is_project_file

Cells = Annotated[Repeated, Parameter(name="--cell", group="Cash flows")]
FlowFlags: Any = flags_of(FlowKeys, "Cash flows")
NO_FLOW_FLAGS = FlowFlags()


class RoleKeys(Record):
    """How lines count, whatever their names say. A role also restores a line that was set aside.

    Parameters
    ----------
    costs
        Count this line as a cost, whether it is typed positive or negative; repeatable.
    benefits
        Count this line as written; repeatable.
    damages
        Count this line against the option, as a loss of benefit; repeatable.
    payments
        This line is a liability, so value a provision, which is positive; repeatable.
    outputs
        This line is a quantity, such as MWh: give the cost for each discounted unit of it; repeatable.
    ignore
        Leave this line out; repeatable.
    """

    costs: tuple[str, ...] = ()
    benefits: tuple[str, ...] = ()
    damages: tuple[str, ...] = ()
    payments: tuple[str, ...] = ()
    outputs: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()


RoleFlags: Any = flags_of(RoleKeys, "Cash flows")
NO_ROLE_FLAGS = RoleFlags()


def worded_for(files: Sequence[str]) -> AbstractContextManager[None]:
    """Within this, messages about a project file name its keys. Other settings are named as flags."""

    def as_key_or_flag(setting: Setting) -> str:
        from longrate.project.storage.writing import as_key

        is_key = setting.name in {*Project.model_fields, *OptionKeys.model_fields, *ROLE_KEYS}
        return as_key(setting) if is_key and setting.name != "answers" else as_flag(setting)

    return worded(as_key_or_flag if any(map(is_project_file, files)) else as_flag)
