"""The sentence for each thing that a fit may find in its records.

Braces take a finding's facts. Backticks hold an option, with or without a value, which is spelt as the
caller would type it.
"""

import shlex
from collections.abc import Mapping
from typing import Any

from ..model.errors import option

_READING = {
    "unit of values": "Values were read in '{unit}'.",
    "clock times": "Times such as 7:30 were read as hours and minutes.",
    "empty condition": "There is no {column} in {rows}, which the fit leaves out. If an empty cell means 'as "
    "above', fill it in.",
    "error in condition": "The {column} in {rows} is a spreadsheet's error, so the fit may have the wrong "
    "rows. Correct those cells.",
    "near miss": "The {column} is spelt a little differently in {rows}, as {value!r:.60}, which the fit "
    "leaves out. To keep them, write {column}~{wanted}.",
    "months": "Times such as 07.2023 or 202307 were read as months.",
    "errors unseen": "Column {column!r:.40} is empty in {rows}, which was taken to mean 'not over yet'. In "
    "this kind of workbook, a cell with an error looks empty too. Save it as XLSX to have them told apart.",
    "long ones dropped": "What was left out as invalid ({rows}) may be just what lasted longest, or still "
    "lasts. That would make the fit too short, so mend these rows if you can.",
    "filter moves the end": "The rows that were chosen end at {end}, but the records go on to {latest}. What "
    "had not ended was followed only to the first. If it was watched as long as the rest, add `as_of "
    "{latest}`.",
    "unread counts": "Column {column!r:.40} looks like counts, but each row was taken for one. If it says "
    "how many a row stands for, add `count {column}`.",
    "placeholder": "The value {value:g} in {rows} is far from all others, which run from {least:g} to "
    "{most:g}. If it means 'not recorded', add `missing {value:g}`.",
    "many invalid": "{dropped:,} of {total:,} records were invalid and left out. If they are unlike the "
    "others, the fit is biased.",
}
_JOBS = {
    "past midnight": "The job ran past midnight in {rows}.",
    "swapped times": "In {rows}, the end is before the start, and was taken to be on the next day. That "
    "makes up to {hours:.3g} hours. Check that the two times are not swapped or mistyped.",
    "total row": "The last duration is the sum of the others. If it is a total, delete its row.",
    "open at latest time": "What has no end was taken to be still going on at {time}, the latest time in "
    "these records. Name another with `as_of`.",
    "ended later": "The end in {rows} is after the time of `as_of`, so it was taken to be still to come.",
    "opposite flag": "By column {column!r:.40}, {open:,} rows have not ended, but its name or its values "
    "suggest the opposite. Was `{other} {column}` meant? For a machine's lives, use the fit of a life.",
    "unread status": "Column {column!r:.40} may say which rows have not ended, but all were taken to be "
    "finished. If so, add `censored {column}` or `finished {column}`.",
    "old open jobs": "There is no end in {rows}. Such jobs were taken to be open, though far older than "
    "every finished one. If they are in fact done, fill in their ends.",
    "long jobs all worked": "Most of these jobs took under a day, so all their time was taken as worked. For "
    "{rows}, that may include nights or weekends. A column of worked hours would be exact.",
    "mixed urgency": "Column {column!r:.40} calls some of these rows {word!r}, and they were fitted with the "
    "others. If they are orders, fit each kind apart, with `where`: a scenario has one lead time for general "
    "orders, and one for urgent ones.",
}
_LIVES = {
    "running at latest time": "Each unit's last life was taken to be running at {time}, the latest time in "
    "these records. Name another with `as_of`. If each unit has its own hour meter, add a row with its last "
    "reading, and name that event with `running`.",
    "one renewal": "The {events} was taken to make a unit new, with no failure.",
    "several renewals": "The {events} were all taken to make a unit new, with no failure. Add any that is a "
    "failure to `failure`, and any that replaces nothing to `running`.",
    "survivors": "A life with the {values} was taken not to have failed. Add any that means a failure to "
    "`failure`.",
    "no event": "There is no {column} in {rows}, so those lives were taken not to have failed. If some did, "
    "the fitted life is too long. Fill in the cells.",
    "no entry": "Lives with no entry ({count:,} of the rows) were taken to be watched from new.",
    "events at one time": "Counted as one with another event of that unit at that time: {rows}.",
    "time before first event": "The time before each unit's first event ({rows}) was left out, since the "
    "start of that life is not known.",
    "first lives dropped": "The first life of {count:,} units was left out, since its start is not known. If "
    "time counts from when each unit was new, add `from_new true`. If each row is a life of its own, name "
    "its `age`.",
    "silent units": "No event is logged for {units} in up to {longest:,.4g} periods at the end, far longer "
    "than any other life. They were taken to be running all that time. Check how the names are spelt. If "
    "units were retired, or have their own meters, add `until last-row`; or better, add a row for when each "
    "was last seen, and name that event with `running`.",
    "log begins late": "No life ends before {time}, though some began long before ({rows}). If earlier "
    "failures were not logged, say when the log begins, as in `since {time}`.",
    "before the log": "The lives that begin at {rows} were left out: they began before the time of `since`.",
    "lives beside lost rows": "The lives on both sides of {rows} were left out too. They were found by the "
    "order of the rows, so the fit is too long if sorting has moved those rows.",
    "opposite failure": "Rows with {value!r:.40} in column {column!r:.40} were taken as the failures, but "
    "that sounds like a life that has not failed. Check `failure`.",
    "unread event": "Column {column!r:.40} may say which lives failed, but all that ended were taken to have "
    "failed. If so, add `event {column}`, and name its `failure`.",
    "all failed": "There is no column of events, so every life that ended was taken to have failed.",
    "between ages": "The records' own average takes each failure to lie midway between its two ages.",
    "entry in days": "Plain numbers in column {column!r:.40} were read as ages in days.",
    "too many ages": "A scenario will refuse the {law} law as it stands: {problem}",
}
_TOO_LONG = (
    "The {leader.family} law fits best, but is too long or too wide for a scenario: its mean is "
    "{leader.mean_periods:,.3g} periods."
)
_FAR_APART = "The fitted mean, {mean:,.4g} periods, is far from the {seen:,.4g} of the {nouns.ended}."
_LAWS = {
    "rounded": "The times are rounded, so each length was fitted as an interval: k periods means more than k "
    "- {width:.4g} and at most k.",
    "zeros": "{count:,} of the durations are 0. They were fitted as shorter than the records can show: at "
    "most {shortest:.4g} periods.",
    "all within a day": "All the {nouns.ended} took under a day, which is at most one period.",
    "one length": "All the {nouns.ended} took the same time, which says nothing of a law's shape.",
    "mean unknown": _TOO_LONG + " No other comes close, so these records cannot tell the mean. Their own "
    "table stands in, and is too short. Check the {nouns.unended}, or wait until more have ended.",
    "second best law": _TOO_LONG + " The {taken} law fits about as well, and was taken.",
    "poor fit": "Even the best law misses the records by up to {gap:.0%} of the {nouns.every}, which is more "
    "than chance explains. They may be a mixture (see `where`); or use their own table.",
    "rests on unended": _FAR_APART + " It rests on the {nouns.unended}: check that they are what they seem.",
    "far from records": _FAR_APART + " The law suits them badly: look at the plot, and consider their own "
    "table.",
    "one far record": "One of the {nouns.ended} took {longest:,.4g} periods, longer than all the others "
    "together. Check that it is no slip.",
    "heaped": "{share:.0%} of the lengths are whole periods, but a few odd ones make them all count as "
    "exact. The fitted mean then comes out above the records' {seen:.3g} periods. Use their own table, or "
    "round the odd ones up to whole periods.",
    "none seen young": "No life was watched before {age:,.4g} periods. The fit takes younger ages from the "
    "law alone, and the records' own table is of the lives that get so far.",
    "own curve breaks": "All the lives that were watched at {age:,.4g} periods failed then, so the records' "
    "own curve and table end there. The fitted laws use the later lives too.",
    "few records": "{count:,} {nouns.ended} are too few to tell the laws apart with confidence.",
    "own table short": "An estimated {percent:.2g}% of {nouns.every} outlast all the {nouns.ended}, so the "
    "records' own table is too short.",
}
_FAR_FROM_LIVES = (
    "The fitted life, {mean:,.4g} periods, is far from the {seen.mean:,.4g} of the {seen.count:,} lives that "
    "were seen from new to failed."
)
_WEAR = {
    "numbered states": "The lowest state seen, {lowest}, was taken as new, and the highest, {highest}, as "
    "failed. If that is not so, list them with `states`.",
    "repair as noise": "What looks like a repair at {rows} was taken for noise, so later wear is lost. If "
    "units were repaired, add `new_life true`.",
    "noise as repair": "{noisy:,} of the {improvements:,} improvements look like noise, not repair ({rows}). "
    "Each was taken for a new life, which can make the machine's life far too short. If readings wobble, add "
    "`worst_so_far true`.",
    "new lives": "A new life starts at {rows}.",
    "worst so far": "Each unit's state is the worst that it has shown in its life, which raised {raised:,} "
    "of {total:,} inspections. One reading that is too bad ends a state early, so strong noise makes lives "
    "somewhat short.",
    "repeated inspection": "Left out {rows}: the same inspection again.",
    "already failed": "Left out {rows}: the unit had already failed.",
    "gaps rounded": "There are thousands of different gaps, so they were rounded to three digits.",
    "continuous time": "Not all gaps are whole periods, so wear was fitted in continuous time.",
    "life too short": _FAR_FROM_LIVES + " Check how improvements were read, and whether a value means 'not "
    "recorded'.",
    "life too long": _FAR_FROM_LIVES + " No unit was watched for so long, so the fit reaches beyond the "
    "records.",
    "thin states": "Too little data for {states}: seen to be left fewer than {fewest} times. Merge it with a "
    "neighbour (with fewer `edges`, or as in `states A,B=C,D`), or collect more.",
}
_IN_A_SCENARIO = {
    "unit guessed": "The records show no unit, so 1 in them was taken to be {period}. Put the unit in the "
    "column's name, as in 'Repair hours', and give `period {period}`.",
    "unit unknown": "The records show no unit. Check that {own} is the scenario's {period}.",
    "calendar time": "Dates and days in the records are calendar time, of which {share:.1%} is worked.",
    "worked time": "Hours and minutes in the records were taken as worked time.",
    "calendar counted": "Every period of the calendar counts in these records, though only {worked:,.6g} a "
    "year are worked. Give units.working_week in place of periods_per_year, and the period in hours.",
    "mostly rounding": "As recorded, these jobs took {seen.mean:.2g} of a period on average, but count as "
    "{seen.mean_periods:.2g}, since a scenario rounds each one up. A shorter period would price them better. "
    "If you shorten it, restate every rate for the new period.",
    "states paired": "States were paired in order: {pairs}.",
    "few units": "With only {count} units or lives, the interval tends to be too narrow.",
    "law ruled out": "The records speak against the scenario's {kind} law; {best} fits better.",
    "periods differ": "Check that these periods are all one length: {periods}.",
    "other failures": "The model does not match the records. Under today's rule it gives {modelled:.2g} "
    "failures {span}, and the records hold {recorded:.2g}. Check that today's rule is what is really done, "
    "and whether the wear is seen only at inspections.",
    "not always known": "The plan takes the wear to be known at all times, but the records have a reading "
    "only now and then, and the last grade is short beside that gap. So the real cost is higher, and the "
    "best rule may differ. Add a section [inspection] with every = {every} and a cost, and plan again.",
    "taken as certain": "Taken as certain: {parts}.",
}
SENTENCES = _READING | _JOBS | _LIVES | _LAWS | _WEAR | _IN_A_SCENARIO


def sentence(name: str, facts: Mapping[str, Any]) -> str:
    # The backticks are found before the facts go in, so that a user's text stays text.
    pieces = [piece.format_map(facts) for piece in SENTENCES[name].split("`")]
    pieces[1::2] = map(_spelt, pieces[1::2])
    return "".join(pieces)


def _spelt(setting: str) -> str:
    name, _, value = setting.partition(" ")
    if " " in value and option(name).startswith("--"):
        value = shlex.quote(value)
    return option(name, True if value == "true" else value or None)
