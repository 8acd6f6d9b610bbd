import json
import zlib

import numpy as np
import pytest
from hypothesis import settings

import cases
import wssus
from wssus import _core
from wssus._cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def random(request):
    return np.random.default_rng(zlib.crc32(request.node.name.encode()))


@pytest.fixture(params=_core.instruction_sets())
def each_instruction_set(request):
    before = _core.instruction_set()
    _core.use_instruction_set(request.param)
    yield
    _core.use_instruction_set(before)


@pytest.fixture(scope="session")
def small_design():
    return wssus.design(cases.small())


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs the command in an empty folder. Returns its output, parsed if it is JSON."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more, code=0):
        arguments = [*line.split(), *map(str, more)]
        returned = main(arguments)
        out, run.errors = capsys.readouterr()
        assert returned == code, run.errors
        return json.loads(out, parse_constant=pytest.fail) if "--json" in arguments else out

    return run
