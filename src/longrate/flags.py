"""Settings as the command line names them. The page uses these too, to say how to remake a result."""

import shlex

from longrate.core.settings import Setting

_FLAGS = {
    "start": "from",
    "end": "to",
    "round_to": "round",
    "executor": "scheduler",
    **{
        f"{name}s": name for name in ("curve", "model", "beta", "rule", "column", "cost", "benefit", "damage")
    },
}


def as_flag(setting: Setting) -> str:
    flag = f"--{_FLAGS.get(setting.name, setting.name).replace('_', '-')}"
    if setting.value is None or setting.value is True:
        return flag
    return " ".join(f"{flag} {shlex.quote(str(value))}" for value in setting.values)
