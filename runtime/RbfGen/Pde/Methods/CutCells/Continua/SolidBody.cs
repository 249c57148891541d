namespace RbfGen;

/// <summary>
/// This is a problem's linear elastic solid. A nearly incompressible material gets Herrmann's pressure, p = -lambda div
/// u ("Elasticity equations for incompressible and nearly incompressible materials by a variational theorem", 1965).
/// </summary>
internal sealed class SolidBody(Stresses stresses, bool isAxisymmetric) : Continuum
{
    public override string? Pressure => stresses.HasPressure ? Stresses.PressureField : null;

    /// <summary>Gets -div u - p / lambda = -3 (thermal strain). In the other materials it makes p vanish.</summary>
    public override Statement Constraint
    {
        get
        {
            static double Compliance(ElasticMaterial material) =>
                1 / (material.Bulk > 0 ? material.Bulk : material.Stiffness);
            double Swelling(Point p) => -3 * Math.Sign(stresses.In(p).Bulk) * stresses.ThermalStrain(p);

            Op dilatation = stresses.Times(stresses.Dilatation, material => Math.Sign(material.Bulk));
            Op op = -dilatation - stresses.Times(Op.Field(Stresses.PressureField), Compliance);
            return new(null, op, stresses.Law.Rise is null ? null : Swelling);
        }
    }

    public override (Op Strain, Op Stress)? Hoop =>
        isAxisymmetric ? (Op.Field(Components[0]).Times(p => 1 / p.X), Stress(2, 2)) : null;

    public override bool IsSolid => true;

    public override bool IsIncompressible => stresses.Law.All.All(material => double.IsInfinity(material.Bulk));

    /// <summary>Returns what keeps the equations that hold a stress from being a solid's, or null.</summary>
    public static string? Objection(PosedProblem problem, ElasticLaw law)
    {
        if (law.Dimension != problem.Nodes.Dimension)
        {
            return $"needs Elasticity.Solid on nodes in space, and these have {problem.Nodes.Dimension} coordinates";
        }

        return Enumerable.Range(0, law.Dimension).All(axis => EquationAlong(problem, law, axis) is not null)
            ? null
            : "needs each row of one Elasticity's Equilibrium in one equation, times a number, and with no other "
                + "stress or second derivative in space";
    }

    public static SolidBody Of(PosedProblem problem, ElasticLaw law)
    {
        // A free vibration is the same at any temperature.
        ElasticLaw loaded = problem.Question == Question.Modes ? law with { Rise = null } : law;
        int[] axes = [.. Enumerable.Range(0, law.Dimension)];
        return new(new(loaded, problem.Nodes, problem.IsAxisymmetric, isMixed: true), problem.IsAxisymmetric)
        {
            Components = Array.ConvertAll(axes, ElasticLaw.FieldAlong),
            Rest = Array.ConvertAll(axes, axis => EquationAlong(problem, law, axis)!),
        };
    }

    public override Op Stress(int i, int j) => stresses.Linear(i, j);

    public override Func<Point, double>? Prestress(int i, int j) => stresses.Thermal(i, j);

    public override double Stiffness(Point p) => stresses.In(p).Stiffness;

    public override string? Objection(Statement condition)
    {
        static bool IsSteadyStress(Derivative derivative) =>
            derivative is { Stress: not null, Order: 1, Subject: { Rates: 0, Eigenvalues: 0 } };

        Op op = condition.Written;
        bool isTraction =
            op.Terms.All(term => term.Derivative.Order == 0 || IsSteadyStress(term.Derivative))
            && op.Nonlinear.SelectMany(term => term.Arguments).All(argument => argument.Order == 0);
        return isTraction ? null : $"needs {condition} to be stated with Elasticity's Displacement, Traction or Roller";
    }

    /// <summary>
    /// S : stress is a . traction if the symmetric S is (a n' + n a') / 2, and then a = 2 S n - (n' S n) n.
    /// </summary>
    public override Vec? Direction(Statement condition, Point p)
    {
        Vec normal = Vec.Of(p.Normal);
        Span<Vec> rows = [default, default, default];
        foreach (OpTerm term in condition.Written.Terms)
        {
            if (term.Derivative.Stress is { Row: var i, Column: { } j })
            {
                double half = term.At(p) / 2;
                rows[i] += Vec.Axis(j) * half;
                rows[j] += Vec.Axis(i) * half;
            }
        }

        Vec image = new(Vec.Dot(rows[0], normal), Vec.Dot(rows[1], normal), Vec.Dot(rows[2], normal));
        Vec direction = image * 2 - normal * Vec.Dot(image, normal);
        double gap = 0;
        for (int i = 0; i < 3; i++)
        {
            gap += (rows[i] - (normal * direction[i] + direction * normal[i]) * 0.5).Length;
        }

        return gap <= Misalignment * direction.Length ? direction : null;
    }

    public override Statement Remainder(Statement condition, Statement? pressure) =>
        new(condition.Boundary, WithoutStress(condition.Written), condition.Data);

    private static Op WithoutStress(Op op) =>
        new(op.Terms.Where(term => term.Derivative.Stress is null), nonlinear: op.Nonlinear);

    /// <summary>
    /// Returns the rest of the equation that has the divergence of a row of the stress, divided through.
    /// </summary>
    private static Statement? EquationAlong(PosedProblem problem, ElasticLaw law, int axis)
    {
        var divergence = new Derivative(0, []) { Stress = new(law, axis, null) };
        foreach (Statement equation in problem.Equations)
        {
            OpTerm[] highest = Array.FindAll(equation.Written.Terms, term => term.Derivative.Stress is not null);
            Op rest = WithoutStress(equation.Written);
            bool isRestPlain = rest.Order < 2 && rest.Derivatives.All(derivative => derivative.Stress is null);
            if (isRestPlain && highest is [{ Variable: null } only] && only.Derivative.Is(divergence))
            {
                Func<Point, double>? force = equation.Data is { } data ? p => data(p) / -only.Constant : null;
                return new(null, rest / -only.Constant, force) { Number = equation.Number };
            }
        }

        return null;
    }
}
