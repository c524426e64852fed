"""Reading instances and schedules from paths, in whichever format they have."""

from pathlib import Path

from opp.formats.instance_json import parse_instance
from opp.formats.schedule_json import ScheduleDocument, parse_schedule
from opp.formats.shop import parse_fjs, parse_job_shop
from opp.formats.text import naming, read_text
from opp.problem.errors import InputError
from opp.problem.instance import Instance

_SHOP_PARSERS = {".fjs": parse_fjs, ".txt": parse_job_shop}


def read_instance(path: Path) -> Instance:
    with naming(path):
        if path.suffix.lower() in (".csv", ".tsv", ".xlsx"):
            raise InputError("this is not an instance; `opp plan` reads spreadsheets of orders")
        text = read_text(path)
        parser = _SHOP_PARSERS.get(path.suffix.lower())
        if parser is None or text.lstrip()[:1] == "{":
            return parse_instance(text)
        return parser(text, path.stem)


def read_schedule(path: Path) -> ScheduleDocument:
    with naming(path):
        return parse_schedule(read_text(path))
