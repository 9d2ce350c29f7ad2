"""Writes small SBML files. A formula is a nested tuple: ("times", "k", ("plus", "S", 1))."""

SYMBOLS = "http://www.sbml.org/sbml/symbols"
CONSTANTS = {"true", "false", "exponentiale", "notanumber", "infinity"}
TIME = "<time>"
LISTS = {"functionDefinition": "FunctionDefinitions", "compartment": "Compartments",
         "species": "Species", "parameter": "Parameters", "initialAssignment": "InitialAssignments",
         "assignmentRule": "Rules", "rateRule": "Rules", "algebraicRule": "Rules",
         "constraint": "Constraints", "reaction": "Reactions", "event": "Events"}


def tag(element, body="", **attributes):
    words = "".join(f' {key}="{str(value).lower() if isinstance(value, bool) else value}"'
                    for key, value in attributes.items() if value is not None)
    return f"<{element}{words}>{body}</{element}>"


def listed(name, items):
    return tag(f"listOf{name}", "\n" + "\n".join(items) + "\n") if items else ""


def node(formula):
    if not isinstance(formula, (tuple, str)):
        return tag("cn", formula)
    if formula == TIME:
        return tag("csymbol", "time", definitionURL=f"{SYMBOLS}/time")
    if isinstance(formula, str):
        if formula[0] == "<":
            return formula
        return f"<{formula}/>" if formula in CONSTANTS else tag("ci", formula)
    operator, *operands = formula
    body = "".join(map(node, operands))
    if operator in ("piecewise", "piece", "otherwise", "degree", "logbase"):
        return tag(operator, body)
    if operator in ("delay", "rateOf"):
        return tag("apply", tag("csymbol", operator, definitionURL=f"{SYMBOLS}/{operator}") + body)
    return tag("apply", body if operator == "call" else f"<{operator}/>{body}")


def math(formula):
    return tag("math", node(formula), xmlns="http://www.w3.org/1998/Math/MathML")


def function(name, arguments, body):
    bound = "".join(tag("bvar", tag("ci", argument)) for argument in arguments)
    return tag("functionDefinition", math(tag("lambda", bound + node(body))), id=name)


def compartment(name, size, constant=True):
    return tag("compartment", id=name, size=size, constant=constant)


def species(name, amount=None, **more):
    usual = {"compartment": "cell", "hasOnlySubstanceUnits": False, "boundaryCondition": False,
             "constant": False}
    return tag("species", id=name, initialAmount=amount, **{**usual, **more})


def parameter(identifier, value=None, constant=False, **more):
    return tag("parameter", id=identifier, value=value, constant=constant, **more)


def start(name, formula):
    return tag("initialAssignment", math(formula), symbol=name)


def rule(name, formula):
    return tag("assignmentRule", math(formula), variable=name)


def rate(name, formula):
    return tag("rateRule", math(formula), variable=name)


def share(name, stoichiometry=1, constant=True, **more):
    return tag("speciesReference", species=name, stoichiometry=stoichiometry, constant=constant,
               **more)


def reaction(name, reactants, products, law, own="", **more):
    body = listed("Reactants", reactants) + listed("Products", products)
    body += tag("kineticLaw", math(law) + own) if law is not None else ""
    return tag("reaction", body, id=name, reversible=False, **more)


def event(trigger, values, delay=None, priority=None, at_trigger=True, **more):
    body = tag("trigger", math(trigger), **{"initialValue": True, "persistent": True, **more})
    body += tag("delay", math(delay)) if delay is not None else ""
    body += tag("priority", math(priority)) if priority is not None else ""
    body += listed("EventAssignments", [tag("eventAssignment", math(value), variable=name)
                                        for name, value in values.items()])
    return tag("event", body, useValuesFromTriggerTime=at_trigger)


def document(*elements, level=3, version=2, title=None, **more):
    lists = {name: [] for name in LISTS.values()}
    for element in elements:
        lists[LISTS[element[1:].replace(">", " ").split(" ", 1)[0]]].append(element)
    model = tag("model", "\n" + "".join(listed(*pair) for pair in lists.items()), name=title)
    space = f"http://www.sbml.org/sbml/level{level}/version{version}" + "/core" * (level == 3)
    root = tag("sbml", "\n" + model, xmlns=space, level=level, version=version, **more)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{root}\n'


def chain(length):
    """Each species decays into the next, and a rule adds them up."""
    names = [f"S{k}" for k in range(length)]
    return document(
        compartment("cell", 1), parameter("k", 1), parameter("all"), rule("all", ("plus", *names)),
        *[species(name, int(name == "S0")) for name in names],
        *[reaction(f"from_{a}", [share(a)], [share(b)], ("times", "k", a))
          for a, b in zip(names, names[1:])])
