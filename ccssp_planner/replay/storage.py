"""Streams the files of a bag. It never needs metadata.yaml, and reads up to a break."""

import io
import itertools
import re
import sqlite3
import struct
import tempfile
from collections.abc import Collection, Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import IO, Any, NamedTuple

from ccssp_planner.errors import InputError
from ccssp_planner.extras import needs

with needs("replay"):
    import lz4.frame
    import zstandard
    from mcap import records
    from mcap.data_stream import ReadDataStream
    from mcap.opcode import Opcode
    from mcap.reader import SeekingReader
    from rosbags import rosbag1

MCAP_MAGIC, SQLITE_MAGIC, ZSTD_MAGIC = b"\x89MCAP0\r\n", b"SQLite f", b"\x28\xb5\x2f\xfd"
ROS1_MAGIC = b"#ROSBAG "
FORMATS = "a bag is a rosbag2 (a folder, .mcap or .db3) or a ROS 1 .bag"
MAX_RECORD = 1 << 30  # [bytes]

Raw = tuple[str, int, bytes]  # topic, log time [ns], serialised message


class Topic(NamedTuple):
    type_name: str
    encoding: str = ""  # of the embedded definition
    definition: str = ""


class Mcap:
    def __init__(self, file: IO[bytes]) -> None:
        self._file, self.topics = file, dict[str, Topic]()
        file.seek(-len(MCAP_MAGIC), io.SEEK_END)
        self.is_whole = file.read() == MCAP_MAGIC
        file.seek(0)
        self._reader = SeekingReader(file)
        summary = self._reader.get_summary() if self.is_whole else None
        self._is_in_order = True
        self._indexed = bool(summary and summary.chunk_indexes and summary.statistics)
        if self._indexed and summary and summary.statistics:
            for key, channel in summary.channels.items():
                if summary.statistics.channel_message_counts.get(key):
                    self._note(channel, summary.schemas.get(channel.schema_id))
        else:
            for _ in self._scan(()):
                pass

    def messages(self, topics: Collection[str]) -> Iterator[Raw]:
        if not self._indexed:
            return self._scan(topics) if self._is_in_order else in_time_order(self._scan(topics))
        found = self._reader.iter_messages(list(topics))
        return ((channel.topic, message.log_time, message.data) for _, channel, message in found)

    def _note(self, channel: Any, schema: Any) -> None:
        if schema and channel.topic not in self.topics:
            self.topics[channel.topic] = Topic(schema.name, schema.encoding, schema.data.decode())

    def _scan(self, topics: Collection[str]) -> Iterator[Raw]:
        self._file.seek(len(MCAP_MAGIC))
        schemas, channels = dict[int, Any](), dict[int, Any]()
        latest = 0
        for opcode, body in _records(self._file):
            if opcode == Opcode.MESSAGE:
                key, _, logged = struct.unpack_from("<HIQ", body)
                self._is_in_order, latest = self._is_in_order and logged >= latest, logged
                self._note(channels[key], schemas.get(channels[key].schema_id))
                if channels[key].topic in topics:
                    yield channels[key].topic, logged, body[22:]
            elif opcode == Opcode.SCHEMA:
                schema = records.Schema.read(ReadDataStream(io.BytesIO(body)))
                schemas[schema.id] = schema
            elif opcode == Opcode.CHANNEL:
                channel = records.Channel.read(ReadDataStream(io.BytesIO(body)))
                channels[channel.id] = channel


def _records(stream: IO[bytes]) -> Iterator[tuple[int, bytes]]:
    """Whole records, those of a chunk that is cut short too; the library drops such a chunk."""
    while (
        len(head := stream.read(9)) == 9
        and (length := struct.unpack("<Q", head[1:])[0]) < MAX_RECORD
    ):
        body = stream.read(length)
        if head[0] == Opcode.CHUNK and len(body) > 48:
            end = 32 + struct.unpack_from("<I", body, 28)[0]
            compression, data = body[32:end], body[end + 8 :]
            if compression == b"zstd":
                data = zstandard.ZstdDecompressor().decompressobj().decompress(data)
            elif compression == b"lz4":
                data = lz4.frame.LZ4FrameDecompressor().decompress(data)
            yield from _records(io.BytesIO(data))
        elif len(body) == length:
            yield head[0], body


def in_time_order(messages: Iterator[Raw]) -> Iterator[Raw]:
    """Sorted on disk. If reading them fails, the error comes after those that were read."""
    with closing(sqlite3.connect("")) as scratch:
        scratch.execute("CREATE TABLE messages (topic, logged, data)")
        failure = None
        try:
            scratch.executemany("INSERT INTO messages VALUES (?, ?, ?)", messages)
        except Exception as error:  # each library has its own ways to fail on damaged bytes
            failure = error
        yield from scratch.execute("SELECT * FROM messages ORDER BY logged, rowid")
    if failure:
        raise failure


class Sqlite:
    def __init__(self, path: Path, stack: ExitStack) -> None:
        mode = "mode=ro" if path.with_name(path.name + "-wal").exists() else "immutable=1"
        database = sqlite3.connect(f"{path.resolve().as_uri()}?{mode}", uri=True)
        self._database, self.is_whole = stack.enter_context(closing(database)), True
        database.execute("PRAGMA writable_schema = ON")  # or a file that is cut short is refused
        query = "SELECT topic_type, encoding, encoded_message_definition FROM message_definitions"
        try:
            known = {row[0]: Topic(*row) for row in database.execute(query)}
        except sqlite3.DatabaseError:  # before Iron, there is no such table
            known = {}
        rows = database.execute("SELECT id, name, type FROM topics").fetchall()
        self._names = {key: name for key, name, _ in rows}
        self.topics = {name: known.get(kind, Topic(kind)) for _, name, kind in rows}

    def messages(self, topics: Collection[str]) -> Iterator[Raw]:
        """A sound file is read by its index of times. A damaged one is read as far as it goes."""
        count = 0
        try:
            for raw in self._rows(topics, "timestamp, id"):
                yield raw
                count += 1
        except sqlite3.DatabaseError:
            yield from itertools.islice(in_time_order(self._rows(topics, "id")), count, None)

    def _rows(self, topics: Collection[str], order: str) -> Iterator[Raw]:
        keys = ",".join(str(int(key)) for key, name in self._names.items() if name in topics)
        query = f"SELECT topic_id, timestamp, data FROM messages WHERE topic_id IN ({keys})"
        for key, logged, data in self._database.execute(f"{query} ORDER BY {order}"):
            yield self._names[key], logged, data


class Ros1:
    def __init__(self, path: Path, stack: ExitStack) -> None:
        try:
            self._reader, self.is_whole = stack.enter_context(rosbag1.Reader(path)), True
        except rosbag1.ReaderError as error:
            hint = "; if it was cut short, run rosbag reindex" if "index" in str(error) else ""
            raise InputError(f"not a readable ROS 1 bag: {str(error).rstrip('.')}{hint}") from None
        self.topics = {
            one.topic: Topic(one.msgtype, "ros1msg", getattr(one.msgdef, "data", str(one.msgdef)))
            for one in self._reader.connections
        }

    def messages(self, topics: Collection[str]) -> Iterator[Raw]:
        # Given no connection, the library would read them all.
        if wanted := [one for one in self._reader.connections if one.topic in topics]:
            for connection, logged, data in self._reader.messages(wanted):
                yield connection.topic, logged, data


File = Mcap | Sqlite | Ros1


def open_files(bag: Path, stack: ExitStack) -> list[File]:
    """A bag's files, in the order of their numbers."""
    if not bag.exists():
        raise InputError("No such file or directory")
    folder = bag.parent if bag.name == "metadata.yaml" else bag
    paths = [bag]
    if folder.is_dir():
        paths = [p for p in folder.iterdir() if re.search(r"\.(mcap|db3)(\.zstd)?$", p.name)]
        paths = [
            path for path in paths if path.suffix != ".zstd" or path.with_suffix("") not in paths
        ]
        paths = paths or list(folder.glob("*.bag"))
        paths.sort(key=lambda path: [int(number) for number in re.findall(r"[0-9]+", path.name)])
    if not paths:
        raise InputError("not a rosbag2 or a ROS 1 bag: the folder has no .mcap, .db3 or .bag file")
    return [_open(path, stack) for path in paths if len(paths) == 1 or path.stat().st_size]


def _open(path: Path, stack: ExitStack) -> File:
    file = stack.enter_context(path.open("rb"))
    if (magic := file.read(8)).startswith(ZSTD_MAGIC):
        plain = Path(stack.enter_context(tempfile.TemporaryDirectory()), path.stem)
        file.seek(0)
        with plain.open("wb") as target:
            zstandard.ZstdDecompressor().copy_stream(file, target)
        return _open(plain, stack)
    if magic == ROS1_MAGIC:
        return Ros1(path, stack)
    if magic not in (MCAP_MAGIC, SQLITE_MAGIC):
        raise InputError(f"{path.name} is of an unknown format; {FORMATS}")
    return Mcap(file) if magic == MCAP_MAGIC else Sqlite(path, stack)


def unpacked(data: bytes) -> bytes:
    """A message from a bag that compresses each one."""
    if not data.startswith(ZSTD_MAGIC):
        return data
    return zstandard.ZstdDecompressor().decompressobj().decompress(data)
