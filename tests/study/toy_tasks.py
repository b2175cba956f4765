"""Tasks for the pools' tests, in a module that a worker can import quickly."""

import os
import sys
from dataclasses import dataclass


@dataclass
class Echo:
    text: str

    def __call__(self):
        print("a solver's chatter", flush=True)
        return self.text.lower()


class Eavesdropper:
    def __call__(self):
        return sys.stdin.read()


class Fatal:
    def __call__(self):
        os._exit(7)

    def failed(self, error):
        return error
