"""Short forms for the entries of a model file. Lengths are in millimetres."""


def box(*corners, material="copper"):
    return {"material": material, "box": list(corners)}


def rod(start, end, radius, material="copper", bore=None):
    body = {"material": material, "cylinder": {"from": start, "to": end, "radius": radius}}
    return {**body, "holes": [{"cylinder": {**body["cylinder"], **bore}}]} if bore else body


def ball(radius, material="copper"):
    return {"material": material, "sphere": {"center": [0, 0, 0], "radius": radius}}


def at(*points):
    return {f"t{k}": {"at": point} for k, point in enumerate(points)}
