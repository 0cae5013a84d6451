"""A plugin to install in a folder. Its files say `empty` or `full`, or name a file for the id of a stuck process."""

FILES = {
    "toy-1.dist-info/METADATA": "Metadata-Version: 2.1\nName: toy\nVersion: 1\n",
    "toy-1.dist-info/entry_points.txt": "[buchi.formats]\ntoy = toy:Toy\n",
    "toy-1.dist-info/top_level.txt": "toy\ntoy_helper\n",
    "toy_helper.py": "ACCEPTED = 'full'\n",
    "toy/__init__.py": """
import os, time
import networkx, toy_helper

class Toy:
    extensions = (".toy",)

    def read(text, path):
        if text not in ("empty", "full"):
            with open(text + ".new", "w") as file:
                file.write(str(os.getpid()))
            os.replace(text + ".new", text)
            time.sleep(100)
        os.write(1, b"noise")
        return networkx.DiGraph([(0, 0 if text == toy_helper.ACCEPTED else 1)])
""",
}


def install_plugin(folder):
    for name, text in FILES.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
