"""Follows docs/tutorial.md."""

import json
import re
import unittest

from tool import ToolCase
from toolchain import CC, ROOT, build, run_reported, specloop

PAGE = (ROOT / "docs/tutorial.md").read_text()


class Tutorial(ToolCase):
    def observe(self, source):
        (self.folder / "drag.c").write_text(source.replace("400000", "4000"))
        build(CC, "-O2", "-g", "drag.c", "-lm", "-o", "drag", cwd=self.folder)
        outcome = run_reported([self.folder / "drag"], specloop(trace=self.trace_path, chunk=4))
        self.forget_phases()
        answer = json.loads(self.tool("predict", self.trace_path, "--json", "--threads", 16))
        return outcome, answer["loops"][0]["predictions"][0]

    def test_the_named_lines_conflict_and_the_change_mends_them(self):
        source = re.search(r"```c\n(.*?)```", PAGE, re.S)[1]
        before, prediction = self.observe(source)
        worst = before.loops[0]["conflicts"][0]
        self.assertRegex(PAGE, f"{worst['write']} +{worst['read']} ")
        self.assertGreater(prediction["violation_share"], 0.5)

        for old, new in re.findall(r"((?:^-.*\n)+)((?:^\+.*\n)*)",
                                   re.search(r"```diff\n(.*?)```", PAGE, re.S)[1], re.M):
            old, new = (re.sub("^.", "", lines, flags=re.M) for lines in (old, new))
            self.assertIn(old, source)
            source = source.replace(old, new)
        after, prediction = self.observe(source)
        self.assertEqual((after, after.ending), (before, "exit 0"))
        self.assertEqual(after.loops[0]["conflicts"], [])
        self.assertEqual(prediction["violation_share"], 0)


if __name__ == "__main__":
    unittest.main()
