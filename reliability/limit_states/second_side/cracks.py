"""A declared geometry and steel as the shape and steel of the second side."""

import math

from reliability.inputs.quantity import median
from reliability.limit_states.crack_geometry import CrackGeometry
from reliability.limit_states.crack_material import CrackMaterial
from reliability.limit_states.second_side.loads import given_or
from reliability.reference import fracture, shapes


def plate_of(model: CrackGeometry) -> shapes.Plate:
    """The plate of a surface crack."""
    return shapes.Plate(model.thickness, model.width, given_or(model.bending_share, 0.0), model.attachment_length)


def shape_of(model: CrackGeometry) -> shapes.Shape:
    match model.geometry:
        case "centre-crack":
            return shapes.centre_crack(model.width)
        case "stiffened-centre-crack":
            return shapes.centre_crack(model.width, stiff_edges=True)
        case "edge-crack":
            return shapes.edge_crack(model.width)
        case "longitudinal":
            plate_area = model.plate_width * model.plate_thickness
            sheds_load = bool(model.load_shedding)
            return shapes.longitudinal(model.web_depth, model.web_thickness, plate_area, model.span, sheds_load)
        case "surface-crack":
            return plate_of(model).shape(model.aspect_ratio)
        case "constant":
            return shapes.constant_factor(model.geometry_factor)
        case "table":
            return shapes.table_of_factors(model.size or (), model.geometry_factor, given_or(model.width, math.inf))
    raise NotImplementedError(f"geometry {model.geometry} has no shape for the second side of the checks")


def _diagram(model: CrackMaterial) -> fracture.Diagram:
    strength, tensile = model._property("yield_strength"), model._property("tensile_strength")
    if model.fad == "simplified-2b":
        return fracture.simplified_2b()
    if model.fad == "level-2a-luders":
        return fracture.level_2a_luders(strength, tensile, model.youngs_modulus, model._property("luders_strain"))
    if model.fad == "level-2b":
        # The stress-strain curve is that of the median steel, and scales with the yield strength.
        specimen: CrackMaterial = model.__dict__.get("unbound", model)
        tested = median(specimen._property("yield_strength"))
        if tensile is not None:
            tensile = tensile * tested / strength
        modulus = median(specimen.youngs_modulus)
        return fracture.level_2b(model.true_strain or (), model.true_stress or (), tested, modulus, tensile)
    if tensile is None:
        return fracture.level_2a()
    return fracture.level_2a(fracture.flow_cutoff(strength, tensile))


def steel_of(model: CrackMaterial) -> fracture.Steel:
    strength = model._property("yield_strength")
    poisson = model.poisson if model.constraint == "plane-strain" else None
    return fracture.Steel(
        _diagram(model),
        strength,
        fracture.toughness(model.ctod, strength, model.youngs_modulus, poisson),
        given_or(model.residual_stress, 0.0),
        model.residual_combination == "root-sum-square",
    )
