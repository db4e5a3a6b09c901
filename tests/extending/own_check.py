"""A check from outside the package: a client wants 0.9 % of steel in the lowest 5 m."""

from femshell import extend

CLIENTS_STEEL = extend.CheckKind(
    "client's steel",
    extend.Text("the client's steel"),
    category="detailing",
    remedy=extend.Remedy("vertical"),
    compares_steel=True,
    by_height=True,
)


def check_clients_steel(review):
    for wall in review.concrete_walls:
        if wall.z < 5:
            place = extend.Place(wall.z)
            yield extend.Check.of(CLIENTS_STEEL, 0.009, wall.ratio, place=place, required=0.009)


extend.add_check(check_clients_steel)
