"""A logged-in browser, without the browser."""

import re
import secrets
from http.client import HTTPConnection
from urllib.parse import urlencode

from flask import Flask

from tests.support.desk import SECRET_KEY

_signer = Flask("signer")
_signer.secret_key = SECRET_KEY


class Client:
    def __init__(self, port, **session):
        self._port, self._token = port, ""
        self._cookie = f"daugia={_signer.session_interface.get_signing_serializer(_signer).dumps(session)}"

    def get(self, path):
        page = self._send("GET", path, None, 200)
        if token := re.search(rb'name="csrf_token"[^>]* value="([^"]+)"', page):
            self._token = token[1].decode()
        return page

    def post(self, path, expect=303, **form):
        """It needs the token of some page that was got before."""
        body = urlencode({"csrf_token": self._token, "submission": secrets.token_hex(8), **form})
        return self._send("POST", path, body, expect)

    def _send(self, method, path, body, expect):
        connection = HTTPConnection("127.0.0.1", self._port)
        headers = {"Cookie": self._cookie, "Content-Type": "application/x-www-form-urlencoded"}
        connection.request(method, path, body, headers)
        response = connection.getresponse()
        content = response.read()
        connection.close()
        assert response.status == expect, f"{method} {path} gave {response.status}"
        self._cookie = response.getheader("Set-Cookie", self._cookie).partition(";")[0]
        return content
