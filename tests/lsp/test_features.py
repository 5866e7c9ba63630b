"""The language features."""

import copy

from fixture import FULL, ServerTest
from lsp_client import Json

PROGRAM = {
    "a.c": '#include "a.h"\n/* é😀 */ word count;\n#ifdef FAST\nint step(void) { return count++; }\n'
           "#else\nint step(void) { return TWICE(count); }\n#endif\n",
    "a.h": "#ifdef WIDE\ntypedef long word;\n#define TWICE(x) ((x) << 1)\n#else\n"
           "typedef int word;\n#define TWICE(x) (2 * (x))\n#endif\n"
           "extern word count;\nint step(void);\n",
    "b.c": '#include "a.h"\nint main(void)\n{\n#if 0\n\t/* ü */ count = 0;\n#endif\n'
           "\treturn step();\n}\n",
}
TIED = {"a.c": "struct a { int size; };\nstruct b { int size; };\n#define SIZE(p) ((p)->size)\n"
               "int f(struct a *x, struct b *y) { return SIZE(x) + SIZE(y); }\n"}
SUM = {"a.c": "#define ONE 1\nint extracted;\n\nint f(int n)\n{\n\treturn n * 3 + ONE;\n}\n"}


def without(*path: str) -> Json:
    capabilities = part = copy.deepcopy(FULL)
    for key in path[:-1]:
        part = part[key]
    del part[path[-1]]
    return capabilities


class Rename(ServerTest):
    def assert_renames_count(self) -> None:
        wanted = {name: text.replace("count", "total") for name, text in self.texts.items()}
        self.apply(self.client.result("textDocument/rename", self.at("a.c", "count", newName="total")))
        self.assertEqual(self.texts, wanted)

    def test_in_utf16(self) -> None:
        self.assertEqual(self.start(PROGRAM)["positionEncoding"], "utf-16")
        self.assert_renames_count()
        self.assertEqual((self.root / "a.c").read_text(), PROGRAM["a.c"])

    def test_in_utf8(self) -> None:
        self.start(PROGRAM, capabilities=FULL | {"general": {"positionEncodings": ["utf-8"]}})
        self.assertEqual(self.encoding, "utf-8")
        self.edit("a.c", "*/ word", "ß */ word")
        self.assert_renames_count()

    def test_in_unsaved_and_new_buffers_with_their_versions(self) -> None:
        self.start(PROGRAM)
        self.edit("a.c", "count++", "count + /* 😀 */ count")
        self.open("new.c", '#include "a.h"\r\nword *where = &count;\r\n')
        changes = self.rename("a.c", "count", "total")["result"]["documentChanges"]
        self.assertEqual([each["textDocument"]["version"] for each in changes], [2, None, None, 1])
        self.assert_renames_count()

    def test_in_closed_files_of_other_encodings(self) -> None:
        line = "/* é */ extern int count;\r\n"
        for name, encoding in ("bom.c", "utf-8-sig"), ("latin.c", "latin-1"), ("wide.c", "utf-16"):
            (self.root / name).write_bytes(line.encode(encoding))
            self.texts[name] = line
        self.start({"a.c": "int count;\n"})
        self.assert_renames_count()

    def test_prepare(self) -> None:
        self.start({"a.c": '#include <stdio.h>\nint count; /* note */\nvoid f(void) { puts("s"); }\n'})
        for part in "count", ";":
            self.assertEqual(self.client.result("textDocument/prepareRename", self.at("a.c", part)),
                             {"range": self.range("a.c", "count"), "placeholder": "count"})
        for part in "int", "note", 's")':
            self.assertIsNone(self.client.result("textDocument/prepareRename", self.at("a.c", part)))
        self.assert_error(self.client.request("textDocument/prepareRename", self.at("a.c", "puts")),
                          -32803, "stdio.h.*read-only")

    def test_a_refusal_names_place_and_configuration(self) -> None:
        self.start({"a.c": "int count;\n#ifdef TRACE\nlong total;\n#endif\n"})
        self.assert_error(self.rename("a.c", "count", "total"), -32803,
                          r"^a\.c:3:6: .* when defined\(TRACE\)")
        self.assert_error(self.rename("a.c", "count", "--write"), -32803, "not an identifier")

    def test_ties_are_a_choice(self) -> None:
        self.start(TIED)
        self.assert_error(self.rename("a.c", "size", "length"), -32803, "also names the field")
        self.client.answers["window/showMessageRequest"] = lambda params: params["actions"][0]
        self.apply(self.rename("a.c", "size", "length")["result"])
        self.assertEqual(self.texts["a.c"], TIED["a.c"].replace("size", "length"))
        self.assertEqual(len(self.client.sent("window/showMessageRequest")), 2)

    def test_ties_refuse_where_the_client_cannot_ask(self) -> None:
        self.start(TIED, capabilities=without("window", "showMessage"))
        self.assert_error(self.rename("a.c", "size", "length"), -32803, "--together")
        self.assertEqual(self.client.sent("window/showMessageRequest"), [])

    def test_what_is_unresolved_is_a_choice_and_then_a_warning(self) -> None:
        self.start({"a.c": "int count;\n", "b.cc": "int n = count;\n"})
        self.client.answers["window/showMessageRequest"] = lambda params: params["actions"][0]
        self.apply(self.rename("a.c", "count", "total")["result"])
        self.assertEqual(self.texts, {"a.c": "int total;\n", "b.cc": "int n = count;\n"})
        self.assertIn("b.cc:1:9", self.client.sent("window/showMessage")[0]["message"])


class Navigation(ServerTest):
    def definition(self, name: str, part: str) -> list[str]:
        return self.places(self.client.result("textDocument/definition", self.at(name, part)))

    def test_references(self) -> None:
        self.start(PROGRAM)
        uses = ["a.c:4:count", "a.c:6:count", "b.c:5:count"]
        self.assertEqual(self.references("a.c", "count", declarations=False), uses)
        self.assertCountEqual(self.references("a.c", "count"), [*uses, "a.c:2:count", "a.h:8:count"])

    def test_every_alternative_definition(self) -> None:
        self.start(PROGRAM)
        self.assertEqual(self.definition("b.c", "step"), ["a.c:4:step", "a.c:6:step"])
        self.assertEqual(self.definition("a.c", "word"), ["a.h:2:word", "a.h:5:word"])
        self.assertEqual(self.definition("a.c", "TWICE"), ["a.h:3:TWICE", "a.h:6:TWICE"])
        self.assertEqual(self.definition("a.c", "a.h"), ["a.h:1:"])

    def test_highlights_keep_namesakes_apart(self) -> None:
        self.start({"a.c": "int n;\nint f(void)\n{\n#ifdef A\n\tint n = 1;\n#else\n\tlong n;\n"
                           "\tn = 2;\n#endif\n\treturn n;\n}\nint g(void) { return n; }\n"})
        for part, wanted in ("n = 2", [(5, 1), (7, 1), (8, 3), (10, 2)]), ("n;", [(1, 1), (12, 2)]):
            found = self.client.result("textDocument/documentHighlight", self.at("a.c", part))
            self.assertEqual([(each["range"]["start"]["line"] + 1, each["kind"]) for each in found],
                             wanted)

    def test_hover(self) -> None:
        self.start(PROGRAM)
        self.assertEqual(self.hover("a.c", "word"), (
            "typedef `word` at `a.h:2:14` when `defined(WIDE)`\n```c\ntypedef long word;\n```\n\n"
            "typedef `word` at `a.h:5:13` when `!defined(WIDE)`\n```c\ntypedef int word;\n```\n\n"
            "This line is compiled in every configuration."))
        call = self.hover("a.c", "TWICE")
        self.assertIn("expands when `defined(WIDE)` to\n```c\n((count) << 1)\n```", call)
        self.assertIn("expands when `!defined(WIDE)` to\n```c\n(2 * (count))\n```", call)
        self.assertIn("This line is compiled when `!defined(FAST)`.", call)
        self.assertEqual(self.hover("a.c", "return"), "This line is compiled when `defined(FAST)`.")
        self.assertEqual(self.hover("a.c", "#else"), "This branch is compiled when `!defined(FAST)`.")

    def test_changes_on_disk_are_noticed_unannounced(self) -> None:
        self.start(PROGRAM)
        self.client.wait_for_index()
        self.assertEqual(len(self.references("a.c", "count")), 5)
        self.write({"b.c": PROGRAM["b.c"].replace("step()", "count")})
        self.assertIn("b.c:7:count", self.references("a.c", "count"))
        self.write({"c.c": "extern int count;\n"})
        self.assertIn("c.c:1:count", self.references("a.c", "count"))
        (self.root / "b.c").unlink()
        self.assertEqual(len(self.references("a.c", "count")), 5)

    def test_a_buffer_is_the_truth_until_it_is_closed(self) -> None:
        self.start(PROGRAM)
        self.open("b.c")
        self.references("a.c", "count")
        (self.root / "b.c").write_text("extern int count;\n")
        self.assertEqual(self.references("a.c", "count")[-1], "b.c:5:count")
        self.client.notify("textDocument/didClose", {"textDocument": {"uri": self.uri("b.c")}})
        self.texts["b.c"] = "extern int count;\n"
        self.assertEqual(self.references("a.c", "count")[-1], "b.c:1:count")


class Diagnostics(ServerTest):
    def test_errors_come_with_their_condition_and_go(self) -> None:
        self.start({"a.c": "#ifdef A\nint n;\n#endif\nint main(void) { return /* 😀 */ n; }\n"})
        [error] = self.client.diagnostics(self.uri("a.c"))
        self.assertEqual(self.places([error | {"uri": self.uri("a.c")}]), ["a.c:4:n"])
        self.assertEqual((error["severity"], error["code"]), (1, "undeclared"))
        self.assertRegex(error["message"], r"when !defined\(A\)$")
        self.edit("a.c", "#ifdef A\nint n;\n#endif", "int n;")
        self.assertEqual(self.client.diagnostics(self.uri("a.c")), [])

    def test_unused(self) -> None:
        self.start({"a.c": "static int idle;\nstatic int depth;\nint main(void)\n{\n"
                           "#ifdef TRACE\n\tdepth++;\n#endif\n}\n#define SPARE 1\nint lone, shared;\n",
                    "b.c": "extern int shared;\nint *where = &shared;\n"})
        found = self.client.diagnostics(self.uri("a.c"), bool)
        self.assertEqual([(each["message"], each.get("tags")) for each in found], [
            ("variable 'idle' is never used", [1]),
            ("variable 'depth' is unused when !defined(TRACE)", None),
            ("macro 'SPARE' is never used", [1]), ("exported variable 'lone' is never used", [1])])
        self.client.notify("textDocument/didClose", {"textDocument": {"uri": self.uri("a.c")}})
        self.client.versions.clear()
        self.assertEqual(self.client.diagnostics(self.uri("a.c")), [])

    def test_a_header_bears_on_its_readers(self) -> None:
        uri = self.uri("a.c")
        self.start({"a.c": '#include "a.h"\nint main(void) { return N; }\n', "a.h": "enum { N };\n"})
        self.assertEqual(self.client.diagnostics(uri), [])
        self.assertEqual(len(self.client.sent("client/registerCapability")), 1)
        self.write({"a.h": "enum { M };\n"})
        self.client.notify("workspace/didChangeWatchedFiles",
                           {"changes": [{"uri": self.uri("a.h"), "type": 2}]})
        self.assertIn("'N'", self.client.diagnostics(uri, bool)[0]["message"])
        since = len(self.client.received)
        self.open("a.h", "enum { M, N };\n")
        self.client.diagnostics(uri, lambda found: not found, since)


class Actions(ServerTest):
    def execute(self, command: str, *arguments: Json) -> Json:
        return self.client.request("workspace/executeCommand",
                                   {"command": command, "arguments": arguments})

    def test_what_is_offered_depends_on_the_place(self) -> None:
        self.start(PROGRAM)
        self.assertIn("Inline: TWICE", self.actions("a.c", "TWICE"))
        self.assertNotIn("Inline: count", self.actions("a.c", "count"))
        self.assertIn("Remove include", self.actions("a.c", "#include"))
        self.assertNotIn("Remove include", self.actions("a.c", "#ifdef"))
        self.assertEqual({each["kind"] for each in self.actions(
            "a.c", "TWICE", only=["refactor.extract"]).values()}, {"refactor.extract"})
        self.assertEqual(self.actions("a.c", "TWICE", only=["quickfix"]), {})

    def test_an_action_is_resolved_with_a_fresh_name(self) -> None:
        self.start(SUM)
        action = self.actions("a.c", "n * 3")["Extract variable"]
        self.assertFalse({"edit", "command"} & set(action))
        self.apply(self.client.result("codeAction/resolve", action)["edit"])
        self.assertIn("\tint extracted_2 = n * 3;\n\treturn extracted_2 + ONE;\n", self.texts["a.c"])

    def test_a_refused_and_an_outdated_action(self) -> None:
        self.start(SUM)
        action = self.actions("a.c", "ONE")["Delete: ONE"]
        self.assert_error(self.client.request("codeAction/resolve", action), -32803, r"a\.c:6:17")
        self.edit("a.c", "ONE", "TWO")
        self.assert_error(self.client.request("codeAction/resolve", action), -32801)

    def test_without_resolving_an_action_is_a_command(self) -> None:
        self.start(SUM, capabilities=without("textDocument", "codeAction", "resolveSupport"))
        self.accept_edits()
        call = self.actions("a.c", "ONE")["Inline: ONE"]["command"]
        self.assertIsNone(self.execute(call["command"], *call["arguments"])["result"])
        self.assertIn("n * 3 + 1;", self.texts["a.c"])

    def test_a_command_takes_the_words_of_the_command_line(self) -> None:
        self.assertIn("crefact.remove-config", self.start(PROGRAM)["executeCommandProvider"]["commands"])
        self.client.answers["workspace/applyEdit"] = lambda _: {"applied": False}
        self.assert_error(self.execute("crefact.remove-config", "-UFAST"), -32803, "did not apply")
        self.assert_error(self.execute("crefact.remove-config", "-UFAST", "--write"), -32602)
        self.assert_error(self.execute("crefact.rename", "count"), -32602, "too few")
        self.assert_error(self.execute("crefact.undo"), -32602)
        self.accept_edits()
        self.assertIn("result", self.execute("crefact.remove-config", "-U", "FAST"))
        self.assertEqual(self.texts["a.c"], '#include "a.h"\n/* é😀 */ word count;\n'
                                            "int step(void) { return TWICE(count); }\n")

    def test_a_new_file(self) -> None:
        self.start(SUM)
        action = self.actions("a.c", "#define ONE 1\n")["Extract file"]
        self.apply(self.client.result("codeAction/resolve", action)["edit"])
        self.assertIn("#define ONE 1\n", self.texts["extracted.h"])
        self.assertIn('#include "extracted.h"\n', self.texts["a.c"])

    def test_a_client_that_cannot_make_files(self) -> None:
        self.start(SUM, capabilities=without("workspace", "workspaceEdit"))
        self.assert_error(self.execute("crefact.extract-file", "a.c:1-1"), -32803, "cannot create")
