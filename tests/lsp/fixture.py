"""A project in a scratch folder with a server on it. All that the server sends is checked at the
end of each test: against JSON-RPC always, and against the file $LSP_META_MODEL if that is set."""

import os
import re
import tempfile
import unittest
from pathlib import Path

from lsp_client import Client, Json, position
from meta_model import MetaModel

FULL: Json = {
    "workspace": {"applyEdit": True, "didChangeWatchedFiles": {"dynamicRegistration": True},
                  "workspaceEdit": {"documentChanges": True,
                                    "resourceOperations": ["create", "delete"]}},
    "window": {"workDoneProgress": True, "showMessage": {}},
    "textDocument": {
        "rename": {"prepareSupport": True},
        "hover": {"contentFormat": ["markdown"]},
        "publishDiagnostics": {"relatedInformation": True, "tagSupport": {"valueSet": [1]}},
        "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["refactor"]}},
                       "dataSupport": True, "resolveSupport": {"properties": ["edit"]}}},
}
MODEL = MetaModel(Path(os.environ["LSP_META_MODEL"])) if "LSP_META_MODEL" in os.environ else None


class ServerTest(unittest.TestCase):
    maxDiff = None
    client: Client

    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory(prefix="crefact-lsp-", ignore_cleanup_errors=True)
        self.addCleanup(scratch.cleanup)
        self.scratch = Path(scratch.name).resolve()
        self.root = self.scratch / "a project%é"
        self.root.mkdir()
        self.texts: dict[str, str] = {}  # as the editor sees them
        self.encoding = "utf-16"

    def launch(self, *options: str) -> Client:
        self.client = Client([os.environ["CREFACT"], "lsp", *options], self.scratch)
        self.addCleanup(self.check_messages, self.client)
        return self.client

    def check_messages(self, client: Client) -> None:
        if client.process.returncode is None:
            self.assertIn(client.close(), (0, 1))
        for message in client.received:
            self.assertEqual(message["jsonrpc"], "2.0")
            self.assertIn(set(message) - {"jsonrpc"}, [
                {"id", "result"}, {"id", "error"}, {"method", "params"}, {"id", "method", "params"}])
            self.assertTrue(not MODEL or MODEL.allows(message, client.asked), message)
        answered = [each["id"] for each in client.received if "method" not in each and each["id"]]
        self.assertCountEqual(answered, set(answered))

    def write(self, files: dict[str, str]) -> None:
        self.texts |= files
        for name, text in files.items():
            (self.root / name).write_bytes(text.encode())

    def start(self, files: dict[str, str], *options: str, capabilities: Json = FULL) -> Json:
        """Opens the first file."""
        self.write(files)
        offered = self.launch(*options).initialize(self.root, capabilities)
        self.encoding = offered["positionEncoding"]
        self.open(next(iter(files)))
        return offered

    def uri(self, name: str) -> str:
        return (self.root / name).as_uri()

    def open(self, name: str, text: str | None = None) -> None:
        self.texts[name] = self.texts[name] if text is None else text
        self.client.open(self.uri(name), self.texts[name])

    def range(self, name: str, part: str) -> Json:
        start = self.texts[name].index(part)
        return {"start": position(self.texts[name], start, self.encoding),
                "end": position(self.texts[name], start + len(part), self.encoding)}

    def edit(self, name: str, old: str, new: str) -> None:
        self.client.change(self.uri(name), {"range": self.range(name, old), "text": new})
        self.texts[name] = self.texts[name].replace(old, new, 1)

    def at(self, name: str, part: str, **more: Json) -> Json:
        return {"textDocument": {"uri": self.uri(name)},
                "position": self.range(name, part)["start"], **more}

    def offset(self, text: str, place: Json) -> int:
        return next(at for at in range(len(text) + 1) if position(text, at, self.encoding) == place)

    def name_of(self, uri: str) -> str:
        self.assertTrue(uri.startswith(self.uri("") + "/"), uri)
        return uri.rsplit("/", 1)[1]

    def places(self, locations: list[Json]) -> list[str]:
        """FILE:LINE:TEXT for each."""
        found = []
        for each in locations:
            name, span = self.name_of(each["uri"]), each["range"]
            text = self.texts[name]
            spelled = text[self.offset(text, span["start"]):self.offset(text, span["end"])]
            found.append(f"{name}:{span['start']['line'] + 1}:{spelled}")
        return found

    def apply(self, edit: Json) -> None:
        changes = [{"textDocument": {"uri": uri}, "edits": edits}
                   for uri, edits in edit.get("changes", {}).items()]
        for change in changes + edit.get("documentChanges", []):
            if change.get("kind") == "create":
                self.texts[self.name_of(change["uri"])] = ""
            elif change.get("kind") == "delete":
                del self.texts[self.name_of(change["uri"])]
            else:
                name = self.name_of(change["textDocument"]["uri"])
                before = after = self.texts[name]
                for each in reversed(change["edits"]):
                    after = (after[:self.offset(before, each["range"]["start"])] + each["newText"]
                             + after[self.offset(before, each["range"]["end"]):])
                self.texts[name] = after

    def accept_edits(self) -> None:
        def accept(params: Json) -> Json:
            self.apply(params["edit"])
            return {"applied": True}
        self.client.answers["workspace/applyEdit"] = accept

    def rename(self, name: str, part: str, new: str) -> Json:
        return self.client.request("textDocument/rename", self.at(name, part, newName=new))

    def references(self, name: str, part: str, declarations: bool = True) -> list[str]:
        return self.places(self.client.result("textDocument/references", self.at(
            name, part, context={"includeDeclaration": declarations})))

    def hover(self, name: str, part: str) -> str:
        return str(self.client.result("textDocument/hover", self.at(name, part))["contents"]["value"])

    def actions(self, name: str, part: str, **context: Json) -> dict[str, Json]:
        return {each["title"]: each for each in self.client.result("textDocument/codeAction", {
            "textDocument": {"uri": self.uri(name)}, "range": self.range(name, part),
            "context": {"diagnostics": [], **context}})}

    def assert_error(self, response: Json, code: int, pattern: str = "") -> None:
        self.assertEqual(response.get("error", {}).get("code"), code, response)
        self.assertTrue(re.search(pattern, response["error"]["message"]), response)
