"""What browsers, ffmpeg, Slurm and CI servers need of us."""
import json
import os
import shutil
import subprocess
import unittest
from pathlib import Path
from xml.etree import ElementTree

from PIL import Image

from harness import PROGRAM, SOURCE, Case, cube, files

# Runs the array's tasks one after another.
SBATCH = """#!/bin/bash
while [[ $1 == -* ]]; do
  echo "$1" >>options
  [[ $1 != --array=* ]] || last=${1##*-}
  shift
done
echo 7
chmod +x "$1"
for ((task = 0; task <= last; task++)); do SLURM_ARRAY_JOB_ID=7 SLURM_ARRAY_TASK_ID=$task "$@"; done
"""


def frame_durations(path):
    with Image.open(path) as video:
        durations = []
        for frame in range(video.n_frames):
            video.seek(frame)
            video.load()
            durations.append(video.info["duration"])
        return durations


class Videos(Case):
    def test_fast_animations_keep_their_speed_with_no_frame_too_short_for_a_browser(self):
        for kind, fps, frames in [("gif", 50, 50), ("gif", 60, 50), ("gif", 120, 50), ("apng", 60, 60),
                                  ("apng", 120, 90), ("webp", 120, 90)]:
            with self.subTest(kind, fps=fps):
                self.write("a.json", cube(animation={"frames": fps, "fps": fps, "turntable": {}}))
                text = self.run_program(f"render a.json -o a.{kind}").err
                durations = frame_durations(f"a.{kind}")
                self.assertEqual(len(durations), frames)
                self.assertGreater(min(durations), 10)
                self.assertAlmostEqual(sum(durations), 1000, delta=15)
                self.assertEqual("left out" in text, frames < fps)

    def test_the_frames_themselves_carry_the_colour_tags(self):
        # ffmpeg 7 ignores the flags that ffmpeg 5 tags by, so this one never gets them.
        self.write("bin/ffmpeg", f"""#!/bin/bash
            while (($#)); do [[ $1 == -color* ]] && shift || kept+=("$1"); shift; done
            exec {shutil.which("ffmpeg")} "${{kept[@]}}" """)
        os.chmod("bin/ffmpeg", 0o755)
        self.write("a.json", cube())
        for name in ["a.mp4", "a.webm"]:
            self.run_program(f"render a.json --turntable 2 -o {name}", env={"PATH": "bin"})
            probe = subprocess.check_output(["ffprobe", "-v", "error", "-show_streams", "-of", "json", name])
            (stream,) = json.loads(probe)["streams"]
            self.assertEqual([stream[f"color_{tag}"] for tag in ["space", "primaries", "transfer", "range"]],
                             ["bt709", "bt709", "iec61966-2-1", "tv"])


class Slurm(Case):
    def submit(self, line):
        self.write("bin/sbatch", SBATCH)
        os.chmod("bin/sbatch", 0o755)
        words = [PROGRAM if word == "diorama" else word for word in line.split()]
        return subprocess.run([SOURCE / "scripts/render-slurm", *words], capture_output=True, text=True,
                              env={**os.environ, "PATH": f"{os.getcwd()}/bin:{os.environ['PATH']}"})

    def test_each_spelling_of_the_count_and_each_place_of_two_dashes(self):
        self.write("-a.json", cube(animation={"frames": 4}))
        for count, command in [("-n3", "diorama render -o out/ -- -a.json"),
                               ("-n 3", "env -- diorama render ./-a.json -o out/"),
                               ("--shards=3", "env -- diorama render -o out/ -- -a.json")]:
            with self.subTest(command):
                result = self.submit(f"{count} --time=5 -- {command}")
                self.assertIn("All 3 shards are done", result.stderr)
                self.assertEqual(len(files("out")), 4)
                self.assertRegex(Path("options").read_text(), r"--array=0-2\n--output=.*\n--time=5\n\Z")
                shutil.rmtree("out")

    def test_a_shard_gets_no_library_that_was_meant_for_sbatch(self):
        self.write("shard", "#!/bin/sh\nenv >environment\n")
        os.chmod("shard", 0o755)
        self.assertIn("are done", self.submit("-n1 -- ./shard render a.json").stderr)
        self.assertNotIn("stdbuf", Path("environment").read_text().lower())

    def test_what_would_upset_the_shards_is_refused(self):
        for line in ["--array=0-1 -- diorama render a.json", "-- diorama render a.json --shard 0/2",
                     "-nx -- diorama render a.json"]:
            self.assertEqual(self.submit(line).returncode, 2, line)


class Junit(Case):
    # What junit-10.xsd of Jenkins' xUnit plugin allows.
    XUNIT = {"testsuites": {"name", "time", "tests", "failures", "errors"},
             "testsuite": {"name", "time", "tests", "failures", "errors", "skipped"},
             "testcase": {"name", "time", "classname", "group"}, "failure": {"type", "message"}}

    def test_gitlab_gets_the_file_and_jenkins_only_what_its_schema_has(self):
        self.write("a.json", cube())
        os.environ.pop("JENKINS_URL", None)
        jenkins = {"JENKINS_URL": "set"}
        for flags, env, file in [("", {}, "a.json"), ("--junit-style xunit", {}, None), ("", jenkins, None),
                                 ("--junit-style gitlab", jenkins, "a.json")]:
            self.run_program(f"test a.json --references none --junit j.xml {flags}", code=1, env=env)
            tree = ElementTree.parse("j.xml")
            self.assertEqual(tree.find("testsuite/testcase").attrib.pop("file", None), file)
            for element in tree.iter():
                self.assertLessEqual(set(element.attrib), self.XUNIT[element.tag])


if __name__ == "__main__":
    unittest.main()
