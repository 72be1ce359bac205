"""`tdtsp explain`."""

import json
import textwrap
from argparse import Namespace

from ..errors import printable
from .files import read_instance, write_output
from .printing import tell
from .solving import switches


def explain(args: Namespace) -> int:
    from ..explain import as_page
    from ..explain import explain as record

    instance = read_instance(args, args.output).instance
    run = record(instance, args.method, time_limit=args.time_limit, **switches(args))
    if args.output:
        write_output(args.output, as_page(run))
    if args.json:
        print(json.dumps(run.to_json()))
    elif not args.output:
        for number, step in enumerate(run.steps, 1):
            head = f"{number:>4}  {step['section']:<7} "
            print("\n" * (step["kind"] == "node" and number > 1), end="")
            print(
                textwrap.fill(
                    printable(step["text"]),
                    100,
                    initial_indent=head,
                    subsequent_indent=" " * len(head),
                )
            )
    if run.result.stopped:
        tell(f"note: the run is not finished: {run.result.stopped}")
    return 0
