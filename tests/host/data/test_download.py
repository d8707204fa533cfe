"""Downloads, against a mirror on this machine that can be told to misbehave."""

import hashlib
import random
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from beatforest.host.data import download as downloading
from beatforest.host.data.datasets import database_dir, find_records
from beatforest.host.data.download import download
from beatforest.host.errors import BeatforestError, DataUnavailableError

SIGNAL = random.Random(0).randbytes(300_000)
FILES = {"100.hea": b"header", "100.dat": SIGNAL, "100.atr": b"labels"}
SIGNAL_URL = "/mitdb/1.0.0/100.dat"
DOWNLOAD_RECORD_100 = "from beatforest.host.datasets import find_records; find_records(['100'])"


class Mirror(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), MirrorHandler)
        self.files, self.requests = {}, []
        self.honours_ranges = True
        self.bytes_per_answer = None
        self.at_the_cut = lambda: None

    def publish(self, folder, files):
        lines = [f"{hashlib.sha256(body).hexdigest()} {name}\n" for name, body in files.items()]
        self.files |= {f"{folder}/{name}": body for name, body in files.items()}
        self.files[f"{folder}/SHA256SUMS.txt"] = "".join(lines).encode()

    def starts_asked(self, url):
        return [start for asked, start in self.requests if asked == url]


class MirrorHandler(BaseHTTPRequestHandler):
    def do_GET(self):
        mirror = self.server
        start = int(self.headers.get("Range", "bytes=0-")[6:-1])
        mirror.requests.append((self.path, start))
        if self.path not in mirror.files:
            return self.send_error(404)
        start = start if mirror.honours_ranges else 0
        body = mirror.files[self.path][start:]
        if not body:
            return self.send_error(416)
        self.send_response(206 if start else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        sent = body[: mirror.bytes_per_answer]
        self.wfile.write(sent)
        if sent != body:
            mirror.at_the_cut()

    def log_message(self, *args):
        pass


@pytest.fixture
def cache(monkeypatch, tmp_path):
    """Where the mitdb files land. Downloads are allowed, but only once a mirror is named."""
    monkeypatch.delenv("BEATFOREST_DATA", raising=False)
    monkeypatch.setenv("BEATFOREST_CACHE", str(tmp_path))
    return tmp_path / "data" / "mitdb"


def use_mirror(monkeypatch, port):
    monkeypatch.setenv("BEATFOREST_MIRROR", f"http://127.0.0.1:{port}/")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("BEATFOREST_OFFLINE")


@pytest.fixture
def mirror(monkeypatch, cache):
    with Mirror() as server:
        server.publish("/mitdb/1.0.0", FILES)
        use_mirror(monkeypatch, server.server_port)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_a_record_is_downloaded_once(mirror, cache):
    for _ in range(2):
        assert find_records(["100"])[0].path == cache / "100.hea"
    assert {name: (cache / name).read_bytes() for name in FILES} == FILES
    assert len(mirror.requests) == len(FILES) + 1


def test_a_served_data_folder_is_a_mirror_too(mirror, cache):
    mirror.files.clear()
    mirror.publish("/mitdb", FILES)
    find_records(["100"])
    assert (cache / "100.dat").read_bytes() == SIGNAL


def test_challenge_recordings_come_from_their_folders_of_a_thousand(mirror):
    remote = {"training/A01/A01002.hea": b"h", "training/A01/A01002.mat": b"m"}
    mirror.publish("/challenge-2017/1.0.0", remote | {"REFERENCE-v3.csv": b"A01002,N"})
    folder = database_dir("challenge-2017", ["A01002"])
    assert (folder / "A01002.mat").read_bytes() == b"m"
    assert (folder / "REFERENCE-v3.csv").read_bytes() == b"A01002,N"


def test_only_what_the_users_folder_lacks_is_downloaded(mirror, cache, tmp_path):
    own = tmp_path / "own" / "mitdb"
    own.mkdir(parents=True)
    for suffix in ("hea", "dat", "atr"):
        (own / f"101.{suffix}").touch()
    sources = find_records(["101", "100"], own.parent)
    assert [source.path.parent for source in sources] == [own, cache]
    assert len(list(own.iterdir())) == 3


def test_a_connection_that_keeps_breaking_is_resumed_to_the_end(mirror, cache):
    mirror.bytes_per_answer = 65_536
    find_records(["100"])
    assert (cache / "100.dat").read_bytes() == SIGNAL
    assert mirror.starts_asked(SIGNAL_URL) == [0, 65_536, 131_072, 196_608, 262_144]


@pytest.mark.parametrize("honours_ranges", [True, False])
@pytest.mark.parametrize("left_over", [SIGNAL[:1000], SIGNAL, b"other", SIGNAL * 2], ids=len)
def test_whatever_an_earlier_run_left_the_file_ends_up_right(
    mirror, cache, left_over, honours_ranges
):
    mirror.honours_ranges = honours_ranges
    cache.mkdir(parents=True)
    (cache / "100.dat.part").write_bytes(left_over)
    find_records(["100"])
    assert (cache / "100.dat").read_bytes() == SIGNAL
    assert not list(cache.glob("*.part"))


def test_a_server_that_always_breaks_at_one_place_is_given_up(mirror, cache):
    mirror.honours_ranges, mirror.bytes_per_answer = False, 65_536
    with pytest.raises(DataUnavailableError, match="broke off"):
        find_records(["100"])
    assert not (cache / "100.dat").exists()


def test_a_file_with_the_wrong_checksum_is_never_kept(mirror, cache):
    mirror.files[SIGNAL_URL] = SIGNAL[::-1]
    with pytest.raises(DataUnavailableError, match="checksum"):
        find_records(["100"])
    assert not (cache / "100.dat").exists()


def test_a_killed_download_is_not_taken_for_whole_and_is_resumed(mirror, cache):
    cut, killed = threading.Event(), threading.Event()
    mirror.bytes_per_answer, mirror.at_the_cut = 200_000, lambda: (cut.set(), killed.wait(120))
    with subprocess.Popen([sys.executable, "-c", DOWNLOAD_RECORD_100]) as process:
        assert cut.wait(120)
        while not (cache / "100.dat.part").stat().st_size and process.poll() is None:
            killed.wait(0.01)
        process.kill()
    killed.set()
    assert not (cache / "100.dat").exists()

    mirror.bytes_per_answer = None
    find_records(["100"])
    assert (cache / "100.dat").read_bytes() == SIGNAL
    assert mirror.starts_asked(SIGNAL_URL)[-1] > 0


def test_a_write_that_fails_is_reported_and_leaves_no_whole_looking_file(mirror, cache):
    resource = pytest.importorskip("resource")
    child = subprocess.run(
        [sys.executable, "-B", "-c", DOWNLOAD_RECORD_100],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000)),
        capture_output=True,
        text=True,
    )
    assert "BeatforestError: cannot write to" in child.stderr
    assert not (cache / "100.dat").exists()


def test_two_commands_at_once_fetch_each_file_once(mirror, cache):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: download("mitdb", list(FILES), cache), range(4)))
    assert (cache / "100.dat").read_bytes() == SIGNAL
    assert mirror.starts_asked(SIGNAL_URL) == [0]


def test_a_mirror_that_never_answers_is_given_up_after_one_wait(monkeypatch, cache):
    monkeypatch.setattr(downloading, "FIRST_ANSWER_TIMEOUT_S", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        use_mirror(monkeypatch, listener.getsockname()[1])
        with pytest.raises(DataUnavailableError, match="does not answer"):
            find_records(["ds1", "ds2"])
        listener.setblocking(False)
        listener.accept()[0].close()
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_a_login_page_is_not_taken_for_the_checksums(mirror):
    mirror.files["/mitdb/1.0.0/SHA256SUMS.txt"] = b"<html>Please sign in</html>"
    with pytest.raises(DataUnavailableError, match="has no SHA256SUMS"):
        find_records(["100"])


def test_a_record_that_the_database_lacks_is_named(mirror):
    with pytest.raises(DataUnavailableError, match=r"has no file 199\.hea"):
        find_records(["199"])


def test_offline_asks_nobody(mirror, monkeypatch):
    monkeypatch.setenv("BEATFOREST_OFFLINE", "1")
    with pytest.raises(DataUnavailableError, match="BEATFOREST_OFFLINE"):
        find_records(["100"])
    assert mirror.requests == []


def test_a_mirror_must_be_a_web_address(mirror, monkeypatch, tmp_path):
    monkeypatch.setenv("BEATFOREST_MIRROR", str(tmp_path))
    with pytest.raises(BeatforestError, match="use --data"):
        find_records(["100"])
