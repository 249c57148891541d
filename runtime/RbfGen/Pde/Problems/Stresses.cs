namespace RbfGen;

/// <summary>This class writes the stress of a body as ordinary operators on its displacements.</summary>
internal sealed class Stresses
{
    /// <summary>The name of the field that stands for -Bulk (trace of the strain) in the mixed form.</summary>
    public const string PressureField = "(pressure)";

    /// <summary>Without that field, an infinite Bulk counts as this multiple of the other moduli.</summary>
    private const double StiffestBulk = 1e8;

    /// <summary>
    /// Within this share of a spacing from the axis, a result takes ux / x as its limit there. That errs at second
    /// order, where the quotient would magnify the error of ux.
    /// </summary>
    private const double NearAxis = 0.5;

    private readonly NodeSet nodes;
    private readonly bool isAxisymmetric;
    private readonly bool isOfResult;
    private readonly double axisWidth;

    /// <param name="law">The body's law.</param>
    /// <param name="nodes">Its nodes.</param>
    /// <param name="isAxisymmetric">Whether x is a radius, so that z runs round the axis.</param>
    /// <param name="isMixed">Whether a nearly incompressible material has its pressure as a field.</param>
    /// <param name="isOfResult">Whether it is evaluated on a solution, and so holds the thermal stress too.</param>
    public Stresses(ElasticLaw law, NodeSet nodes, bool isAxisymmetric, bool isMixed, bool isOfResult = false)
    {
        if (isAxisymmetric && (law.IsThin || law.Dimension != 2))
        {
            throw new InputException("A body of revolution is not in plane stress. Use Elasticity.PlaneStrain.");
        }

        Array.ForEach(law.Others, other => Domain.RequireMaterial(nodes.Domain, other.Name));
        Law = law;
        this.nodes = nodes;
        this.isAxisymmetric = isAxisymmetric;
        this.isOfResult = isOfResult;
        axisWidth = isOfResult && nodes.Names.Contains(Problem.Axis) ? NearAxis * nodes.Spacings.Min() : 0;
        HasPressure = isMixed && law.All.Any(material => material.Bulk > 0);
    }

    public ElasticLaw Law { get; }

    public bool HasPressure { get; }

    /// <summary>Gets the trace of the strain.</summary>
    public Op Dilatation => Sum(3, axis => Gradient(axis, axis));

    public ElasticMaterial In(Point p) => Law.Others.Length == 0 ? Law.Own : Law.In(nodes.Domain!.MaterialAt(p));

    /// <summary>Returns an operator times a constant of each point's material.</summary>
    public Op Times(Op op, Func<ElasticMaterial, double> constant) =>
        Law.All.Select(constant).Distinct().ToArray() is [var only] ? only * op : op.Times(p => constant(In(p)));

    /// <summary>Returns the part of a stress that is linear in the fields.</summary>
    public Op Linear(int i, int j)
    {
        double Modulus(ElasticMaterial material, int k, int l) =>
            material.Moduli[i, j, k, l] + (i == j && k == l ? Bulk(material) : 0);

        Op elastic = Sum(3, k => Sum(3, l => Times(Gradient(k, l), material => Modulus(material, k, l))));
        return HasPressure && i == j
            ? elastic - Times(Op.Field(PressureField), material => Math.Sign(material.Bulk))
            : elastic;
    }

    /// <summary>Returns the stress that heating causes where all fields are 0, or null if it causes none.</summary>
    public Func<Point, double>? Thermal(int i, int j)
    {
        double OfUnitStrain(ElasticMaterial material) =>
            material.Moduli[i, j, 0, 0]
            + material.Moduli[i, j, 1, 1]
            + material.Moduli[i, j, 2, 2]
            + (i == j ? 3 * Bulk(material) : 0);

        return Law.Rise is null || Law.All.All(material => OfUnitStrain(material) == 0)
            ? null
            : p => -OfUnitStrain(In(p)) * ThermalStrain(p);
    }

    public double ThermalStrain(Point p) => Law.Rise is null ? 0 : In(p).Expansion!.Value * Law.Rise(p);

    /// <summary>Returns a stress, or its divergence, after a further derivative. That acts within a material.</summary>
    public Op Of(StressPart part, Op outer)
    {
        bool isDifferentiated = !outer.IsIdentity || part.Column is null;
        if ((isAxisymmetric && outer.Order > 0) || (isOfResult && Law.Rise is not null && isDifferentiated))
        {
            throw new InputException(
                "The stress of a heated body, or of a body of revolution, cannot be differentiated. "
                    + "Evaluate the stress itself."
            );
        }

        Op linear = Within(outer, part.Column is { } column ? Linear(part.Row, column) : Divergence(part.Row));
        return isOfResult && Law.Rise is not null && Thermal(part.Row, part.Column!.Value) is { } thermal
            ? linear + new Op([], nonlinear: [new("the thermal stress", [], (_, p, _) => thermal(p))])
            : linear;
    }

    private static Op Sum(int count, Func<int, Op> term) =>
        Enumerable.Range(0, count).Select(term).Aggregate((a, b) => a + b);

    /// <summary>Composes two operators as if the inner one's coefficients were constant.</summary>
    private static Op Within(Op outer, Op inner) =>
        inner.Rewrite(term =>
            (new Op([term with { Derivative = Derivative.None }]) * (outer * Op.Of(term.Derivative))).Terms
        );

    private double Bulk(ElasticMaterial material)
    {
        if (HasPressure)
        {
            return 0;
        }

        return double.IsFinite(material.Bulk) ? material.Bulk : StiffestBulk * material.Stiffness;
    }

    private double OverRadius(Point p) => p.X > axisWidth ? 1 / p.X : 0;

    /// <summary>Returns d u_k / d x_l. Round an axis it is the hoop strain.</summary>
    private Op Gradient(int k, int l)
    {
        if (Math.Max(k, l) < Law.Dimension)
        {
            return Op.Of(Derivative.Along(l).Of(new(ElasticLaw.FieldAlong(k))));
        }

        return isAxisymmetric && k == l
            ? Op.Field(ElasticLaw.FieldAlong(0)).Times(OverRadius) + Gradient(0, 0).Times(p => p.X > axisWidth ? 0 : 1)
            : new([]);
    }

    private Op Divergence(int row)
    {
        Op plane = Sum(Law.Dimension, j => Within(Op.Of(Derivative.Along(j)), Linear(row, j)));
        if (!isAxisymmetric)
        {
            return plane;
        }

        // Besides the terms of curvature, the 1 / x of the hoop strain has a slope of its own.
        Op hoopSlope = Times(Op.Field(ElasticLaw.FieldAlong(0)), material =>
            material.Moduli[row, 0, 2, 2] + (row == 0 ? Bulk(material) : 0)
        );
        Op curvature = row == 0 ? Linear(0, 0) - Linear(2, 2) : Linear(row, 0);
        return plane + (curvature - hoopSlope.Times(OverRadius)).Times(OverRadius);
    }
}
