"""`bcihub doctor`: what is installed, and what is wrong."""

from bcihub.cli.output import JsonFlag, results, say, table


def command(as_json: JsonFlag = False) -> None:
    """Check this computer and the installation, and say what to do about each problem."""
    from dataclasses import asdict

    from bcihub.cli.checkup import examine

    with results(as_json) as document:
        findings = examine()
        problems = sum(not each.ok for each in findings)
        document.update(ok=not problems, checks=[asdict(each) for each in findings])
        if as_json:
            return
        table(
            ("Check", "State", "Found"),
            (
                (each.name, "ok" if each.ok else "PROBLEM", f"{each.detail}\n{each.remedy}".strip())
                for each in findings
            ),
        )
        say(
            f"\n{problems} problem(s). Each matters only if you use that part."
            if problems
            else "\nAll is well."
        )
