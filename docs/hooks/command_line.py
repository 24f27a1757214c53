"""Ends the command-line reference with every command and flag, as the parser has them."""

import argparse
from html import escape

from mkdocs.structure.pages import Page

from sortscape.cli.arguments import parser


def commands() -> dict[str, argparse.ArgumentParser]:
    """Return each command's parser. One parser knows the flags of only one command."""
    return {name: _subcommands(parser(name))[name] for name in _subcommands(parser(""))}


def _subcommands(top: argparse.ArgumentParser) -> dict[str, argparse.ArgumentParser]:
    (action,) = (each for each in top._actions if isinstance(each, argparse._SubParsersAction))
    return dict(action.choices)


def reference() -> str:
    rows = ["| Command | Use it to |", "| --- | --- |"]
    blocks = []
    for name, command in commands().items():
        summary = command.description or ""
        rows.append(f"| [`{name}`](#{name}) | {_cell(summary)} |")
        blocks += [f"## {name}", f"Use it to {summary}.", *_description(command)]
    return "\n\n".join(["\n".join(rows), *blocks])


def _description(command: argparse.ArgumentParser) -> list[str]:
    formatter = argparse.HelpFormatter(command.prog, width=1000)
    formatter.add_usage(None, [action for action in command._actions if action.required], [], "")
    blocks = [f"```sh\n{formatter.format_help().strip()} [options]\n```"]
    if command.epilog:
        blocks.append(f"```text\n{command.epilog}\n```")

    positionals, options, *groups = command._action_groups
    blocks.append(_table([*positionals._group_actions, *options._group_actions], formatter))
    for group in groups:
        if group._group_actions:
            blocks += [f"Options {group.title}:", _table(group._group_actions, formatter)]
    return blocks


def _table(actions: list[argparse.Action], formatter: argparse.HelpFormatter) -> str:
    rows = ["| Argument | Meaning |", "| --- | --- |"]
    for action in actions:
        if action.dest != "help" and action.help != argparse.SUPPRESS:
            meaning = formatter._expand_help(action) if action.help else ""
            rows.append(f"| `{formatter._format_action_invocation(action)}` | {_cell(meaning)} |")
    return "\n".join(rows)


def _cell(text: str) -> str:
    return escape(text, quote=False).replace("|", r"\|").replace("*", r"\*")


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    if page.file.src_uri == "reference/command-line.md":
        return f"{markdown}\n\n{reference()}"
    return markdown
