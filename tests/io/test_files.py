import errno
import os

import pytest

from irpmodel import InputError
from irpmodel.io import files
from irpmodel.io.files import check_distinct, check_writable, read_bytes, write_atomically


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "plan.json"
    path.write_text("old")
    return path


@pytest.mark.parametrize(
    ("failure", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left"), InputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(old, monkeypatch, failure, raised):
    def fail(descriptor):
        raise failure

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        write_atomically(old, "new")
    assert old.read_text() == "old"
    assert list(old.parent.iterdir()) == [old]


def test_a_reader_of_the_old_file_never_sees_a_mixture(old):
    with open(old) as reader:
        write_atomically(old, "né")
        assert reader.read() == "old"
    assert old.read_bytes() == "né".encode()


def test_a_link_and_the_permissions_survive(old):
    old.chmod(0o640)
    link = old.with_name("link.json")
    link.symlink_to(old)
    write_atomically(link, b"new")
    assert link.is_symlink()
    assert (old.read_text(), old.stat().st_mode & 0o777) == ("new", 0o640)


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    check_writable(pipe)
    write_atomically(pipe, "new")
    assert os.read(reader, 10) == b"new"
    assert pipe.is_fifo()
    os.close(reader)


def test_an_input_is_no_output_under_any_name(old):
    soft, hard = old.with_name("soft"), old.with_name("hard")
    soft.symlink_to(old)
    hard.hardlink_to(old)
    for name in (old, soft, hard, f"{old.parent}/./plan.json"):
        with pytest.raises(InputError, match="an input of this command"):
            check_writable(name, [None, old])


def test_an_output_is_checked_without_being_touched(old):
    check_writable(old)
    check_writable(old.with_name("new.json"))
    assert [path.read_text() for path in old.parent.iterdir()] == ["old"]
    with pytest.raises(InputError, match="it is a folder"):
        check_writable(old.parent)
    with pytest.raises(InputError, match="its folder does not exist"):
        check_writable(old.parent / "none" / "plan.json")
    with pytest.raises(InputError, match="cannot write it"):
        check_writable(old.with_name("x" * 300))


def test_a_missing_or_oversized_file_is_refused(old, monkeypatch):
    with pytest.raises(InputError, match="No such file"):
        read_bytes(old.with_name("none"))
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 2)
    with pytest.raises(InputError, match="larger than the limit"):
        read_bytes(old)


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="streams have no names here")
def test_a_stream_is_appended_to_under_any_name(old):
    with open(old, "a") as log, open(old) as read_only:
        link = old.with_name("link")
        link.symlink_to(name := f"/dev/fd/{log.fileno()}")
        for path in (name, link):
            check_writable(path)
            write_atomically(path, " new")
        with pytest.raises(InputError, match="an input of this command"):
            check_writable(name, [old])
        with pytest.raises(InputError, match="cannot write it"):
            check_writable(f"/dev/fd/{read_only.fileno()}")
    assert old.read_text() == "old new new"


def test_two_outputs_may_share_a_device_but_no_file(old):
    check_distinct(os.devnull, os.devnull, "both")
    check_distinct(old, old.with_name("other"), "both")
    (link := old.with_name("link")).symlink_to(future := old.with_name("future"))
    (hard := old.with_name("hard")).hardlink_to(old)
    for first, second in ((future, link), (old, hard)):
        with pytest.raises(InputError, match="give each its own name"):
            check_distinct(first, second, "both")
