"""The rules in their order, which matters: each relies on those before it."""

from gerrykern.results.rows.stages import keep_latest_count
from gerrykern.results.rules import (
    contests,
    counts,
    fusion,
    lumps,
    noncandidates,
    parties,
    regions,
    repeats,
    systems,
    totals,
)
from gerrykern.results.rules.driver import Rule

#: These leave the candidates' rows as the file has them, for the checks of its shares and totals.
TO_LINES = (
    Rule(parties.mark_independents),
    Rule(keep_latest_count, "The latest count changed the winner in {}"),
    Rule(systems.fold_lists, "Counting lists under their candidates changed the winner in {}"),
    Rule(
        noncandidates.drop_non_candidates,
        "Dropping rows that belong to no candidate changed the winner in {}",
        noncandidates.doubt_about_labels,
    ),
    Rule(counts.count_party_votes_once, "Counting a party's votes once changed the winner in {}"),
    Rule(totals.drop_part_totals, "Dropping the totals among its parts changed the winner in {}"),
    Rule(regions.drop_district_totals),
    Rule(contests.drop_multi_member, is_about_seats=True),
    Rule(counts.check_counts),
)
#: These leave one row for each candidate.
TO_CANDIDATES = (
    Rule(repeats.drop_duplicates, "Dropping duplicate rows changed the winner in {}"),
    Rule(
        repeats.sum_parts,
        "Joining the spellings of a name changed the winner in {}",
        ends_parts=True,
    ),
    Rule(
        fusion.fuse,
        "Summing a candidate's ballot lines changed the winner in {}",
        fusion.doubt_about_fusion,
    ),
)
#: These leave the contested single-seat districts. Any allies are summed before them.
TO_CONTESTS = (
    Rule(parties.mark_shared_labels),
    Rule(repeats.drop_several_winners),
    Rule(contests.drop_hidden_multi_member, is_about_seats=True),
    Rule(counts.refuse_shares),
    Rule(contests.drop_unopposed, is_about_seats=True),
    Rule(
        lumps.divide_lumps,
        "Followed the file's winner over a larger lump (several candidates' votes given as one "
        "number) in {}",
        is_about_seats=True,
    ),
)
