"""Errors that only Windows raises, imitated."""

import errno
import io
import os
from pathlib import Path

import pytest

import tevg
from tests.support.jobs import cli, one_head, write
from tevg.cli.streams import Outlet


class Invalid(io.FileIO):
    def write(self, data):
        raise OSError(errno.EINVAL, "Invalid argument")


class InvalidOutlet(Outlet, Invalid):
    pass


def test_einval_on_a_pipe_is_a_reader_that_left():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb"), InvalidOutlet(writer, "standard output") as outlet:
        assert outlet.write(b"plan") == 4 and outlet.failed


def test_einval_on_a_file_is_reported(tmp_path):
    with (tmp_path / "log").open("wb") as file, pytest.raises(tevg.JobError, match="cannot be written"):
        InvalidOutlet(file.fileno(), "standard output").write(b"plan")


def test_a_file_in_a_synced_folder_is_written(tmp_path, monkeypatch):
    def readlink(_):
        raise ValueError("not a symbolic link")

    monkeypatch.setattr(Path, "readlink", readlink)
    plan = write(tmp_path, "old", "plan.csv")
    assert cli("solve", write(tmp_path, one_head()), "-o", plan).exit_code == 0
    assert "drill" in plan.read_text()
