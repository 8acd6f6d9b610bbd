import errno
import os
import stat
from xml.etree import ElementTree

import pytest

import wssus
from cases import small
from wssus._channel.channel import clusters_of
from wssus._files.access import keeping, read_bytes
from wssus._files.figures import check_plot_path, new_figure, save_figure

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX modes, pipes and links")


@pytest.fixture(params=["design.npz", "taps.mat", "table.csv", "plot.png"])
def writer(request, tmp_path, small_design):
    """Each kind of output: its path, and what writes it."""
    write = {
        "design.npz": small_design.save,
        "taps.mat": lambda path: wssus.export(small_design, path),
        "table.csv": wssus.Sweep(({"a": 1},), (None,)).to_csv,
        "plot.png": lambda path: save_figure(new_figure(1, 1), path),
    }[request.param]
    return tmp_path / request.param, write


@posix
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_keeps_its_mode_and_its_links(writer, mode):
    file, write = writer
    target = file.with_name("target")
    target.write_bytes(b"old")
    target.chmod(mode)
    file.symlink_to(target)
    write(file)
    assert file.is_symlink()
    assert target.read_bytes() != b"old"
    assert stat.S_IMODE(target.stat().st_mode) == mode


@posix
@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda file: file.touch(0o444), "read-only"),
        (lambda file: os.mkfifo(file), "pipe"),
        (lambda file: file.mkdir(), "folder"),
        (lambda file: file.symlink_to(file), "symbolic links"),
        (lambda file: file.symlink_to(file.parent / "gone" / "file"), "create the folder"),
    ],
)
def test_protected_and_special_files_stay(writer, make, cause):
    file, write = writer
    make(file)
    before = file.lstat()
    with pytest.raises(ValueError, match=f"{file.name}.*{cause}"):
        write(file)
    assert (file.lstat().st_ino, file.lstat().st_mode) == (before.st_ino, before.st_mode)
    assert list(file.parent.iterdir()) == [file]


def test_a_full_disk_is_reported_with_the_file(writer, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    file, write = writer
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=f"{file.name}.*No space.*free some") as caught:
        write(file)
    assert caught.value.errno == errno.ENOSPC
    assert not list(file.parent.iterdir())


def test_a_name_that_is_too_long_is_refused(tmp_path, small_design):
    with pytest.raises(ValueError, match="choose another name"):
        small_design.save(tmp_path / ("x" * 300))


def test_a_derived_name_does_not_replace_a_kept_input(tmp_path, small_design):
    saved, other_name = tmp_path / "x_rx.npz", tmp_path / "link"
    small_design.save(saved)
    other_name.hardlink_to(saved)
    with keeping([other_name, "VehA"]), pytest.raises(ValueError, match="replace an input"):
        wssus.export(small_design, tmp_path / "x.npz", file_format="c64")
    assert wssus.Design.load(saved) == small_design
    assert len(list(tmp_path.iterdir())) == 2
    small_design.save(saved)


@posix
def test_two_outputs_do_not_share_a_file(tmp_path, small_design):
    (tmp_path / "x_rx.c64").symlink_to("x_tx.c64")
    with pytest.raises(ValueError, match="links to one file"):
        wssus.export(small_design, tmp_path / "x.c64")


@posix
def test_a_pipe_is_read_only_up_to_the_limit(monkeypatch):
    monkeypatch.setattr("wssus._files.access._LARGEST_FILE", 100)
    source, sink = os.pipe()
    os.write(sink, bytes(200))
    with pytest.raises(ValueError, match="is over"):
        read_bytes(f"/dev/fd/{source}")
    os.close(source)
    os.close(sink)


def test_any_channel_name_gives_a_well_formed_picture(tmp_path):
    channel = wssus.Channel(clusters_of(small().channel), "a\x01b\udcffc\uffff$^$")
    figure = wssus.plot.overview(wssus.design(small(channel), "cp-ofdm"))
    save_figure(figure, tmp_path / "o.svg")
    assert ElementTree.parse(tmp_path / "o.svg").getroot().tag.endswith("svg")
    assert "a\ufffdb\ufffdc\ufffd" in (tmp_path / "o.svg").read_text(encoding="utf-8")


def test_pgf_without_tex_is_refused_before_the_work(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(ValueError, match="needs TeX"):
        check_plot_path(tmp_path / "o.pgf")


def test_a_figure_that_cannot_be_drawn_is_named(tmp_path):
    figure = new_figure(1, 1)
    figure.suptitle(r"$\nonsense$")
    with pytest.raises(ValueError, match=r"o\.png cannot be drawn"):
        save_figure(figure, tmp_path / "o.png")
