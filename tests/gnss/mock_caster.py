"""A caster on this machine, which answers as the test tells it to."""

import base64
import contextlib
import queue
import socket
import threading

TABLE = (
    "CAS;127.0.0.1;2101;Mock;;0;URY;0;0\r\n"
    "STR;FAR;Montevideo;RTCM 3.2;1005;2;GPS;NET;URY;-34.89;-56.13;0;0;x;none;B;N;0;\r\n"
    "STR;LOST;;RTCM 3.2;;2;GPS;NET;URY;0.00;0.00;0;0;x;none;B;N;0;\r\n"
    "STR;NET;[b]Red;RTCM 3.2;;2;GPS;NET;URY;-33.00;304.00;1;1;x;none;B;N;0;\r\n"
    "STR;NEAR;Paysandú;RTCM 3.2;1005;2;GPS;NET;URY;-33.25;-58.01;0;0;x;none;B;N;0;\r\n"
    "ENDSOURCETABLE\r\n"
).encode("latin-1")
LOGIN = "ana:s3cr:t/ñ"
_CHUNKED = b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\nContent-Type: gnss/%s\r\n\r\n"


def chunk(data):
    return b"%x\r\n%s\r\n" % (len(data), data)


class MockCaster(contextlib.ExitStack):
    """Version 2. ``answer`` replaces all that it would say, and ``tls`` is a server's context."""

    def __init__(self, tls=None, answer=None):
        super().__init__()
        self._server = self.enter_context(socket.create_server(("127.0.0.1", 0)))
        self._server.settimeout(0.05)
        self._tls, self._answer = tls, answer
        self._streams, self._closed = queue.Queue(), threading.Event()
        self.client, self.requests = None, []
        self.where = f"127.0.0.1:{self._server.getsockname()[1]}"
        thread = threading.Thread(target=self._serve, daemon=True)
        thread.start()
        self.callback(thread.join)
        self.callback(self._closed.set)

    def url(self, mount, login=LOGIN):
        return f"{'ntrips' if self._tls else 'ntrip'}://{login}@{self.where}/{mount}"

    def accept(self):
        self.client = self.enter_context(self._streams.get(timeout=20))

    def send(self, data):
        if self.client is None:
            self.accept()
        self.client.sendall(chunk(data))

    def line(self):
        """The next that the client sends up."""
        line = b""
        while not line.endswith(b"\n"):
            line += self.client.recv(1) or b"\n"
        return line.decode()

    def _serve(self):
        while not self._closed.is_set():
            with contextlib.suppress(OSError):
                client = self._server.accept()[0]
                client.settimeout(20)
                self._reply(
                    self._tls.wrap_socket(client, server_side=True) if self._tls else client
                )

    def _reply(self, client):
        request = b""
        while not request.endswith(b"\r\n\r\n") and (byte := client.recv(1)):
            request += byte
        self.requests.append(request.decode())
        mount = request.split()[1][1:]
        if self._answer is not None:
            client.sendall(self._answer(request))
        elif not mount:
            client.sendall(_CHUNKED % b"sourcetable" + chunk(TABLE[:99]) + chunk(TABLE[99:]))
        elif b"STR;%s;" % mount not in TABLE:
            client.sendall(b"HTTP/1.1 404 Not Found\r\n\r\n")
        elif b"Authorization: Basic %s\r\n" % base64.b64encode(LOGIN.encode()) not in request:
            client.sendall(b"HTTP/1.1 401 Unauthorized\r\nContent-Type: text/html\r\n\r\nNo")
        else:
            client.sendall(_CHUNKED % b"data")
            self._streams.put(client)
            return
        client.close()
