import os
import sys

if __name__ == "__main__":
    # `python -m` puts the working folder first, where its files would be taken for libraries.
    sys.path.sort(key=lambda folder: folder == os.getcwd())

    from exactmtp.cli.launch import launch

    launch()
