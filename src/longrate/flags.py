"""Settings as the command line names them. The page uses these too, to say how to remake a result."""

from longrate.core.settings import Setting
from longrate.shells import as_typed

_REPEATED = ("curve", "model", "beta", "rule", "column", "cost", "benefit", "damage", "payment", "answer")
_FLAGS = {
    "start": "from",
    "end": "to",
    "round_to": "round",
    "executor": "scheduler",
    "outputs": "output_line",
    **{f"{name}s": name for name in _REPEATED},
}
_OPPOSITES = {"--curve-nominal": "--curve-real"}


def as_flag(setting: Setting) -> str:
    return as_typed(flag_words(setting))


def flag_words(setting: Setting) -> list[str]:
    flag = f"--{_FLAGS.get(setting.name, setting.name).replace('_', '-')}"
    if setting.value is False:
        return [_OPPOSITES.get(flag, f"--no-{flag[2:]}")]
    if setting.value is None or setting.value is True:
        return [flag]
    words = []
    for value in map(str, setting.values):
        words += [f"{flag}={value}"] if value.startswith("-") else [flag, value]
    return words
