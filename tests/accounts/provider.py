"""A small OpenID Connect provider on loopback. It checks the client's secret, the redirect address and PKCE."""

import base64
import hashlib
import json
import secrets
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import jwt
from cryptography.hazmat.primitives.asymmetric import ec

from changegate.security import provider_apps

CLIENT = {"client_id": "changegate", "secret": "made-up"}


class Provider(ThreadingHTTPServer):
    """Takes whoever arrives for the person in `claims`. `answers` replaces its answer at a path."""

    def __init__(self, settings):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.issuer = f"http://127.0.0.1:{self.server_port}"
        self.claims = {"sub": "17", "email": "new@example.org", "email_verified": True, "given_name": "Given"}
        self.key, self.grants, self.answers = ec.generate_private_key(ec.SECP256R1()), {}, {}
        apps = provider_apps({"nemo": {"name": "NEMO One's directory", "issuer": self.issuer} | CLIENT})
        settings.SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": apps}}
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def configuration(self):
        ends = {"authorization_endpoint": "authorize", "token_endpoint": "token", "jwks_uri": "keys"}
        return {"issuer": self.issuer} | {name: f"{self.issuer}/{path}" for name, path in ends.items()}

    def keys(self):
        return {"keys": [jwt.algorithms.ECAlgorithm.to_jwk(self.key.public_key(), as_dict=True) | {"kid": "1"}]}

    def authorize(self, address):
        """Where it sends the browser back to."""
        asked, code = dict(parse_qsl(urlsplit(address).query)), secrets.token_hex()
        assert (asked["response_type"], asked["code_challenge_method"]) == ("code", "S256")
        self.grants[code] = (CLIENT["client_id"], CLIENT["secret"], asked["redirect_uri"], asked["code_challenge"])
        return f"{asked['redirect_uri']}?{urlencode({'code': code, 'state': asked['state']})}"

    def token(self, form):
        challenge = base64.urlsafe_b64encode(hashlib.sha256(form["code_verifier"].encode()).digest()).rstrip(b"=")
        given = (form["client_id"], form["client_secret"], form["redirect_uri"], challenge.decode())
        if self.grants.pop(form["code"], None) != given:
            return 400, {"error": "invalid_grant"}
        claims = {"iss": self.issuer, "aud": CLIENT["client_id"], "exp": time.time() + 60} | self.claims
        id_token = jwt.encode(claims, self.key, "ES256", headers={"kid": "1"})
        return 200, {"access_token": secrets.token_hex(), "token_type": "Bearer", "id_token": id_token}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        if self.path.startswith("/authorize?"):
            self._answer(302, {}, Location=self.server.authorize(self.path))
        else:
            self._answer(200, self.server.keys() if self.path == "/keys" else self.server.configuration())

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        self._answer(*self.server.token(form))

    def _answer(self, status, body, **headers):
        status, text = self.server.answers.get(self.path, (status, json.dumps(body)))
        self.send_response(status)
        for name, value in (headers | {"Content-Type": "application/json"}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(text.encode())

    def log_message(self, *_):
        pass
