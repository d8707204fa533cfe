"""Downloads, against a mirror on this machine that can be told to misbehave."""

import hashlib
import io
import random
import socket
import subprocess
import sys
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from beatforest.host.data import challenge
from beatforest.host.data import download as downloading
from beatforest.host.data.datasets import database_dir, find_records
from beatforest.host.data.download import download
from beatforest.host.data.physionet import challenge_labels
from beatforest.host.errors import BeatforestError, DataUnavailableError

SIGNAL = random.Random(0).randbytes(300_000)
FILES = {"100.hea": b"header", "100.dat": SIGNAL, "100.atr": b"labels"}
SIGNAL_URL = "/mitdb/1.0.0/100.dat"
DOWNLOAD_RECORD_100 = (
    "from beatforest.host.data.datasets import find_records; find_records(['100'])"
)


class Mirror(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), MirrorHandler)
        self.files, self.requests = {}, []
        self.honours_ranges = True
        self.bytes_per_answer = None
        self.at_the_cut = lambda: None
        self.before_answering = lambda path: None
        self.status_if_missing = 404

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
            return self.send_error(mirror.status_if_missing)
        mirror.before_answering(self.path)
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


@contextmanager
def serving(prefix=""):
    with Mirror() as server:
        server.publish(f"{prefix}/mitdb/1.0.0", FILES)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def mirror(monkeypatch, cache):
    with serving() as server:
        use_mirror(monkeypatch, server.server_port)
        yield server


@pytest.fixture
def public(monkeypatch, cache):
    """Two servers on this machine, in the places of the copy on S3 and of PhysioNet's own."""
    with serving() as s3, serving("/files") as origin:
        urls = [f"http://127.0.0.1:{server.server_port}" for server in (s3, origin)]
        monkeypatch.setattr(downloading, "PUBLIC_SERVERS", (urls[0], f"{urls[1]}/files"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("BEATFOREST_OFFLINE")
        s3.status_if_missing = 403
        yield s3, origin


def challenge_files():
    """As PhysioNet has them: no list of checksums at the top, and older labels in the zip."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("training2017/REFERENCE.csv", "A00001,O\nA01002,O\n")
        for name in ("A00001.hea", "A00001.mat", "A01002.hea", "A01002.mat"):
            archive.writestr(f"training2017/{name}", f"content of {name}")
    return {"training2017.zip": packed.getvalue(), "REFERENCE-v3.csv": b"A00001,N\nA01002,~\n"}


def serve_challenge(server, files):
    server.files |= {f"/challenge-2017/1.0.0/{name}": body for name, body in files.items()}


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
    assert challenge_labels().read_bytes() == b"A01002,N"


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


def test_the_copy_on_s3_is_enough(public, cache):
    find_records(["100"])
    assert (cache / "100.dat").read_bytes() == SIGNAL
    assert public[1].requests == []


@pytest.mark.parametrize("fault", ["down", "no database", "no file", "wrong file", "breaks off"])
def test_what_s3_fails_to_give_comes_from_physionet(public, cache, fault):
    s3, origin = public
    if fault == "down":
        s3.shutdown()
        s3.server_close()
    elif fault == "no database":
        s3.files.clear()
    elif fault == "no file":
        del s3.files[SIGNAL_URL]
    elif fault == "wrong file":
        s3.files[SIGNAL_URL] = SIGNAL[::-1]
    else:
        s3.honours_ranges, s3.bytes_per_answer = False, 65_536
    find_records(["100"])
    assert {name: (cache / name).read_bytes() for name in FILES} == FILES
    assert origin.starts_asked(f"/files{SIGNAL_URL}") == [65_536 if fault == "breaks off" else 0]


def test_without_a_list_on_s3_only_the_list_comes_from_physionet(public, cache):
    s3, origin = public
    del s3.files["/mitdb/1.0.0/SHA256SUMS.txt"]
    find_records(["100"])
    assert origin.requests == [("/files/mitdb/1.0.0/SHA256SUMS.txt", 0)]


def test_if_both_fail_both_are_named(public):
    del public[0].files[SIGNAL_URL], public[1].files[f"/files{SIGNAL_URL}"]
    with pytest.raises(DataUnavailableError, match=r"100\.dat .* 403, and .*/files/.* 404"):
        find_records(["100"])


def test_nothing_is_asked_beside_a_mirror(public, monkeypatch):
    with serving("/elsewhere") as empty:
        monkeypatch.setenv("BEATFOREST_MIRROR", f"http://127.0.0.1:{empty.server_port}")
        with pytest.raises(DataUnavailableError):
            find_records(["100"])
    assert [server.requests for server in public] == [[], []]


def test_files_are_fetched_at_once(mirror, cache):
    all_asked = threading.Barrier(len(FILES))
    mirror.before_answering = lambda path: "/100." in path and all_asked.wait(20)
    find_records(["100"])
    assert not all_asked.broken


def test_the_size_is_said_before_a_file_is_asked_for(mirror):
    steps = {}
    find_records(["100"], None, lambda step, *_: steps.setdefault(step, len(mirror.requests)))
    assert steps["Downloading mitdb: 3 files, about 2 MB"] == 1  # the list of checksums


def test_the_challenge_comes_as_one_zip_that_is_fetched_once(public, monkeypatch):
    files = challenge_files()
    checksums = {name: hashlib.sha256(body).hexdigest() for name, body in files.items()}
    monkeypatch.setattr(challenge, "CHECKSUMS", checksums)
    serve_challenge(public[0], files)
    for record in ("A01002", "A00001"):
        folder = database_dir("challenge-2017", [record])
        assert (folder / f"{record}.mat").read_text() == f"content of {record}.mat"
    assert challenge_labels().read_bytes() == files["REFERENCE-v3.csv"]
    with pytest.raises(DataUnavailableError, match=r"no recording A09999\.hea"):
        database_dir("challenge-2017", ["A09999"])
    assert [path.rpartition("/")[2] for path, _ in public[0].requests] == list(files)


def test_a_public_zip_that_is_not_the_known_one_is_refused(public):
    serve_challenge(public[0], challenge_files())
    with pytest.raises(DataUnavailableError, match="checksum"):
        database_dir("challenge-2017", ["A00001"])


def test_a_mirrors_zip_and_labels_are_checked_by_their_own_form(mirror):
    files = challenge_files()
    damaged = files["training2017.zip"].replace(b"content of A01002.mat", b"content of A01002.ma?")
    serve_challenge(mirror, {"training2017.zip": damaged, "REFERENCE-v3.csv": b"<html>Sign in"})
    for fetch in (challenge_labels, lambda: database_dir("challenge-2017", ["A00001"])):
        with pytest.raises(DataUnavailableError, match="checksum"):
            fetch()
    serve_challenge(mirror, files)
    assert (database_dir("challenge-2017", ["A00001"]) / "A00001.hea").is_file()
    assert challenge_labels().read_bytes() == files["REFERENCE-v3.csv"]


@pytest.mark.parametrize(
    ("record", "place"),
    [
        ("201", "mit-bih-arrhythmia-database-1.0.0"),
        ("201", "mit-bih-arrhythmia-database-1.0.0/mit-bih-arrhythmia-database-1.0.0"),
        ("201", "physionet.org/files/mitdb/1.0.0"),
        ("800", "svdb/mit-bih-supraventricular-arrhythmia-database-1.0.0"),
        ("118e06", "mit-bih-noise-stress-test-database-1.0.0"),
    ],
)
def test_what_physionets_zips_unpack_to_needs_no_download(cache, tmp_path, record, place):
    folder = tmp_path / "Downloads [1]" / place
    folder.mkdir(parents=True)
    for suffix in ("hea", "dat", "atr"):
        (folder / f"{record}.{suffix}").touch()
    for data_dir in (tmp_path / "Downloads [1]", folder):
        assert find_records([record], data_dir)[0].path == folder / f"{record}.hea"


@pytest.mark.parametrize("is_unpacked", [False, True])
def test_a_copy_of_the_challenge_needs_no_download(cache, tmp_path, is_unpacked):
    project = tmp_path / "own/af-classification-from-a-short-physionet-challenge-2017-1.0.0"
    project.mkdir(parents=True)
    for name, body in challenge_files().items():
        (project / name).write_bytes(body)
    data_dirs = [project.parent, project]
    if is_unpacked:
        zipfile.ZipFile(project / "training2017.zip").extractall(project)
        data_dirs.append(project / "training2017")
    for data_dir in data_dirs:
        folder = database_dir("challenge-2017", ["A01002"], data_dir)
        assert (folder / "A01002.mat").read_text() == "content of A01002.mat"
        assert folder.is_relative_to(project) == is_unpacked
        assert challenge_labels(data_dir) == project / "REFERENCE-v3.csv"
