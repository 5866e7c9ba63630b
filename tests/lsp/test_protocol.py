"""The base protocol and the life cycle of LSP 3.17, and what keeps the server up."""

import json
import shlex

from fixture import FULL, ServerTest
from lsp_client import frame

FILES = {"a.c": "int count;\nint get(void) { return count; }\n"}
MANY = {f"u{number}.c": f"extern int count;\nint f{number}(void) {{ return count; }}\n"
        for number in range(12)}


class LifeCycle(ServerTest):
    def test_nothing_counts_before_initialize_or_after_shutdown(self) -> None:
        self.write(FILES)
        client = self.launch("--stdio")
        client.open(self.uri("a.c"), "int dropped;\n")
        self.assert_error(client.request("textDocument/hover", self.at("a.c", "count")), -32002)
        client.initialize(self.root, {})
        self.assert_error(client.request("initialize", {"capabilities": {}}), -32600)
        self.assertIn("int count;", self.hover("a.c", "count"))
        self.assertIsNone(client.result("shutdown", None))
        self.assert_error(client.request("textDocument/hover", self.at("a.c", "count")), -32600)
        client.notify("exit", None)
        self.assertEqual(client.process.wait(60), 0)
        client.close()

    def test_exit_without_shutdown_is_status_1(self) -> None:
        self.start(FILES)
        self.client.notify("exit", None)
        self.assertEqual(self.client.process.wait(60), 1)
        self.client.close()

    def test_features_can_be_narrowed(self) -> None:
        self.write(FILES)
        client = self.launch()
        self.assert_error(client.request("initialize", {
            "capabilities": {}, "initializationOptions": {"features": ["renam"]}}), -32602, "rename, ")
        offered = client.initialize(self.root, FULL, {"features": ["rename"]})
        self.assertCountEqual(offered, ["positionEncoding", "textDocumentSync", "renameProvider"])
        self.open("a.c")
        self.assert_error(client.request("textDocument/hover", self.at("a.c", "count")), -32601)
        self.assertIn("result", self.rename("a.c", "count", "total"))
        client.notify("textDocument/didClose", {"textDocument": {"uri": self.uri("a.c")}})
        client.result("shutdown", None)
        self.assertEqual(client.sent("textDocument/publishDiagnostics"), [])

    def test_a_plain_client_is_asked_for_nothing(self) -> None:
        offered = self.start(FILES, capabilities={})
        self.assertIs(offered["renameProvider"], True)
        self.assertIs(offered["codeActionProvider"], True)
        self.assertIn("changes", self.rename("a.c", "count", "total")["result"])
        self.assertNotIn("`", self.hover("a.c", "count"))
        self.assertEqual([each for each in self.client.received if {"id", "method"} <= set(each)], [])

    def test_without_a_root_the_first_file_shows_the_project(self) -> None:
        self.write(FILES | MANY)
        (self.scratch / "stray.c").write_text("extern int count;\n")
        self.launch().initialize(None, FULL)
        self.open("a.c")
        self.assertEqual(len(self.references("a.c", "count")), 26)

    def test_a_root_behind_a_link_keeps_its_spelling(self) -> None:
        (self.scratch / "link").symlink_to(self.root)
        self.root = self.scratch / "link"
        self.start(FILES | {"b.c": "extern int count;\n"})
        self.assertIn("b.c:1:count", self.references("a.c", "count"))

    def test_bad_settings_are_shown_until_they_are_mended(self) -> None:
        self.start(FILES | {"crefact.conf": "[nonsense\n"})
        shown = self.client.wait_for(lambda each: each.get("method") == "window/showMessage")
        self.assertIn("crefact.conf", shown["params"]["message"])
        self.assert_error(self.rename("a.c", "count", "total"), -32803, "crefact.conf")
        self.write({"crefact.conf": ""})
        self.assertIn("result", self.rename("a.c", "count", "total"))

    def test_without_a_cache_nothing_is_written(self) -> None:
        self.start(FILES | MANY, "--no-cache")
        self.assertEqual(len(self.references("a.c", "count")), 26)
        self.assertFalse((self.root / ".crefact").exists())


class Malformed(ServerTest):
    def test_bad_frames(self) -> None:
        self.start(FILES)
        for data, code in [(frame(b"{"), -32700), (frame(b""), -32700), (frame(b"[" * 99999), -32700),
                           (b"Content-Length: x\r\n\r\n{}", -32700),
                           (b"Content-Length: -1\r\n\r\n", -32700),
                           (b"Content-Length: 99999999999999999999\r\n\r\n", -32700),
                           (b"noise\0\xff" + frame(b"[]"), -32600), (frame(b"7"), -32600),
                           (frame(b'{"id":{},"method":"shutdown"}'), -32600)]:
            since = len(self.client.received)
            self.client.write(data)
            response = self.client.wait_for(lambda each: "error" in each, since)
            self.assert_error(response, code)
            self.assertIsNone(response["id"])
            self.assertIn("count", self.hover("a.c", "count"))

    def test_a_frame_in_pieces_with_other_fields(self) -> None:
        self.start(FILES)
        body = json.dumps({"id": "é", "method": "nothing"}, ensure_ascii=False).encode()
        for byte in (b"content-length: %d\r\nContent-Type: application/vscode-jsonrpc\r\n\r\n%s"
                     % (len(body), body)):
            self.client.write(bytes([byte]))
        self.assert_error(self.client.response("é"), -32601)

    def test_bad_parameters(self) -> None:
        self.start(FILES)
        document = {"textDocument": {"uri": self.uri("a.c")}}
        for params in [None, 3, [], {"textDocument": {"uri": 1}}, document,
                       document | {"position": {"line": -1, "character": 0}, "range": "x"}]:
            for method in ["didOpen", "didChange", "didSave"]:
                self.client.notify(f"textDocument/{method}", params)
            self.client.notify("$/cancelRequest", params)
            for method in ["hover", "definition", "references", "documentHighlight", "rename",
                           "prepareRename", "codeAction"]:
                self.assert_error(self.client.request(f"textDocument/{method}", params), -32602)
            for method in ["codeAction/resolve", "workspace/executeCommand"]:
                self.assert_error(self.client.request(method, params), -32602)
        self.assertEqual(self.references("a.c", "count"), ["a.c:1:count", "a.c:2:count"])

    def test_places_that_are_nowhere(self) -> None:
        self.start(FILES)
        for uri, line in [(self.uri("a.c"), 2**40), (self.uri("gone.c"), 0), ("untitled:1", 0),
                          (self.uri("a.c") + "%00", 0), (self.uri(""), 0)]:
            self.assertIsNone(self.client.result("textDocument/hover", {
                "textDocument": {"uri": uri}, "position": {"line": line, "character": 5}}))

    def test_text_that_is_not_unicode(self) -> None:
        self.start(FILES)
        self.client.write(frame(
            b'{"method":"textDocument/didChange","params":{"textDocument":{"uri":"%s","version":2},'
            b'"contentChanges":[{"text":"/*\xe9\\ud800\\ud83d\\ude00\\u0000\\\\ud800*/int n;"}]}}'
            % self.uri("a.c").encode()))
        self.texts["a.c"] = "/*??\U0001f600\0\\ud800*/int n;"
        self.assertEqual(self.references("a.c", "n;"), ["a.c:1:n"])

    def test_half_typed_code(self) -> None:
        whole = ('#define F(x) x##_1 + \\\n 2\n#if A > (1\nint f(int n) { /* c */\n#else\n'
                 'struct s { int m; } g(int n) {\n#endif\n\treturn F(n)["s"].m;\n}\n')
        self.start({"a.c": whole})
        for size in range(len(whole)):
            self.texts["a.c"] = whole[:size]
            self.client.change(self.uri("a.c"), {"text": whole[:size]})
            end = self.range("a.c", whole[:size])["end"]
            params = {"textDocument": {"uri": self.uri("a.c")}, "position": end, "newName": "z",
                      "range": {"start": end, "end": end}}
            for method in ["hover", "references", "documentHighlight", "codeAction", "rename"]:
                response = self.client.request(f"textDocument/{method}", params)
                self.assertEqual(response.get("error", {}).get("code", -32803), -32803, response)


class Background(ServerTest):
    """The compiler that crefact asks for its macros is a script here, to hold or end an analysis."""

    def compiler(self, script: str) -> str:
        path = self.scratch / "cc"
        path.write_text(f'#!/bin/sh\nflag={shlex.quote(str(self.scratch / "flag"))}\n'
                        f'{script}\nexec gcc "$@"\n')
        path.chmod(0o755)
        (self.scratch / "flag").touch()
        return f"--cc={path}"

    def held_compiler(self) -> str:
        return self.compiler('while [ -e "$flag" ]; do sleep 0.05; done')

    def test_progress_and_a_request_that_needs_the_index(self) -> None:
        self.start(FILES | MANY)
        self.assertEqual(len(self.references("a.c", "count")), 26)
        self.client.wait_for_index()
        token = self.client.sent("window/workDoneProgress/create")[0]["token"]
        kinds = [each["value"]["kind"][0] for each in self.client.sent("$/progress")
                 if each["token"] == token]
        self.assertRegex("".join(kinds), "^br*e$")
        self.assertTrue((self.root / ".crefact/index.db").exists())

    def test_running_and_waiting_requests_are_cancelled(self) -> None:
        self.start(FILES, self.held_compiler())
        numbers = [self.client.ask("textDocument/hover", self.at("a.c", "count")) for _ in range(3)]
        self.assert_error(self.client.request("$/unknown", None), -32601)
        for number in numbers[1], numbers[0]:
            self.client.notify("$/cancelRequest", {"id": number})
            self.assert_error(self.client.response(number), -32800)
        (self.scratch / "flag").unlink()
        self.assertIn("result", self.client.response(numbers[2]))

    def test_an_edit_puts_a_pending_rename_out_of_date(self) -> None:
        self.start(FILES, self.held_compiler())
        rename = self.client.ask("textDocument/rename", self.at("a.c", "count", newName="total"))
        self.edit("a.c", "int count", "\nlong count")
        self.client.request("$/unknown", None)
        (self.scratch / "flag").unlink()
        self.assert_error(self.client.response(rename), -32801)

    def test_a_pending_rename_takes_in_an_edit_to_another_file(self) -> None:
        self.start(FILES | {"b.c": "extern int count;\n"}, self.held_compiler())
        self.open("b.c")
        rename = self.client.ask("textDocument/rename", self.at("a.c", "count", newName="total"))
        self.edit("b.c", "extern", "\nextern")
        self.client.request("$/unknown", None)
        (self.scratch / "flag").unlink()
        self.apply(self.client.response(rename)["result"])
        self.assertEqual(self.texts["b.c"], "\nextern int total;\n")

    def test_a_crash_costs_one_request(self) -> None:
        self.start(FILES, self.compiler('[ ! -e "$flag" ] || { kill -KILL $PPID; exit; }'))
        self.edit("a.c", "int count", "long count")
        self.assert_error(self.rename("a.c", "count", "total"), -32603, "died")
        (self.scratch / "flag").unlink()
        self.assertIn("long count;", self.hover("a.c", "count"))
