"""Taking the test's database away from the processes that it starts. The test itself can still read it."""

import select
import socket
import socketserver
import sqlite3
import threading
from contextlib import closing, contextmanager, suppress
from urllib.parse import quote

from tests.support.servers import HOST, PATIENCE_SECONDS


class LockedFile:
    """SQLite: another program holds the write lock for longer than epro waits for it."""

    def __init__(self, database):
        self.path = database["NAME"]
        self.env = {"DJANGO_SETTINGS_MODULE": "tests.faults.impatient_settings"}

    @contextmanager
    def away(self):
        with closing(sqlite3.connect(self.path, timeout=PATIENCE_SECONDS, isolation_level=None)) as other:
            other.execute("BEGIN EXCLUSIVE")
            yield


class CutCable(socketserver.ThreadingTCPServer):
    """PostgreSQL: a relay that breaks every connection, and hangs up on new ones."""

    daemon_threads = True

    def __init__(self, database):
        super().__init__((HOST, 0), None)
        self.target = (database["HOST"], int(database["PORT"] or 5432))
        user, password = (quote(database[key], safe="") for key in ("USER", "PASSWORD"))
        address = f"{HOST}:{self.server_address[1]}"
        self.env = {"DATABASE_URL": f"postgres://{user}:{password}@{address}/{database['NAME']}"}
        self._clients, self._cut = [], False
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()

    def finish_request(self, client, address):
        self._clients.append(client)
        with suppress(OSError), socket.create_connection(self.target) as server:
            other = {client: server, server: client}
            for end in other:
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while not self._cut:
                source = select.select(list(other), [], [])[0][0]
                if not (data := source.recv(65536)):
                    return
                other[source].sendall(data)

    @contextmanager
    def away(self):
        self._cut = True
        for client in list(self._clients):
            with suppress(OSError):
                client.shutdown(socket.SHUT_RDWR)
        yield
        self._cut = False
