namespace RbfGen;

/// <summary>
/// This is a problem's incompressible fluid. Its stress is viscosity grad u - p, as the Laplacian in its equations has
/// it. On a wall that is the true traction, and on an outlet it lets a developed flow leave undisturbed.
/// </summary>
/// <param name="viscosities">The viscous law of each component.</param>
/// <param name="pressure">The field of the pressure.</param>
/// <param name="coupling">The factor on grad p in the equations of momentum.</param>
/// <param name="continuity">The equation that gives a multiple of div u.</param>
internal sealed class Fluid(Conduction[] viscosities, string pressure, double coupling, Statement continuity)
    : Continuum
{
    public override string Pressure => pressure;

    public override Statement Constraint
    {
        get
        {
            double factor = -coupling / continuity.Op.Terms[0].Constant;
            return continuity with
            {
                Op = factor * continuity.Op,
                Data = continuity.Data is { } data ? p => factor * data(p) : null,
            };
        }
    }

    public override bool IsSolid => false;

    public override bool IsIncompressible => true;

    /// <summary>
    /// Returns the fluid, if one equation gives the divergence of some fields, and each of those has an equation with
    /// its Laplacian and the same multiple of the slope of the remaining field. Otherwise it returns null.
    /// </summary>
    public static Fluid? Of(PosedProblem problem)
    {
        int dimension = problem.Nodes.Dimension;
        int number = Array.FindIndex(problem.Equations, equation => IsDivergence(equation.Op, dimension));
        if (number < 0 || problem.IsAxisymmetric)
        {
            return null;
        }

        string pressure = problem.Fields[number];
        Statement continuity = problem.Equations[number];
        string[] components =
        [
            .. continuity
                .Op.Terms.OrderBy(term => term.Derivative.Orders.Length)
                .Select(term => term.Derivative.Subject.Field!),
        ];
        List<Conduction> viscosities = [];
        List<Statement> rests = [];
        HashSet<double> couplings = [];
        foreach ((int axis, string component) in components.Index())
        {
            Statement equation = problem.Equations[problem.IndexOf(component)];
            if (DivergenceForm.Objection(equation.Written, component, problem.Nodes) is not null)
            {
                return null;
            }

            var form = DivergenceForm.Of(equation, component, problem.Nodes);
            OpTerm[] gradient = Array.FindAll(form.Rest.Terms, term => term.Derivative.Subject.Field == pressure);
            if (
                form.Conduction is not { IsIsotropic: true, IsNonlinear: false }
                || gradient is not [{ Variable: null } slope]
                || !slope.Derivative.Is(Derivative.Along(axis).Of(new(pressure)))
            )
            {
                return null;
            }

            viscosities.Add(form.Conduction);
            couplings.Add(slope.Constant);
            rests.Add(new(null, form.Rest - new Op([slope]), form.Source) { Number = equation.Number });
        }

        return couplings.Count == 1
            ? new([.. viscosities], pressure, couplings.Single(), continuity)
            {
                Components = components,
                Rest = [.. rests],
            }
            : null;
    }

    public override Op Stress(int i, int j) =>
        viscosities[i].LinearFlux(j) - (i == j ? coupling : 0) * Op.Field(pressure);

    public override double Stiffness(Point p) => viscosities[0].Mean(p);

    public override double PressureScale(Point p) => Stiffness(p) / Math.Abs(coupling);

    public override string? Objection(Statement condition)
    {
        bool IsOfVelocity(Derivative derivative) =>
            derivative is { Order: 1, Subject: { Rates: 0, Eigenvalues: 0 } }
            && Components.Contains(derivative.Subject.Field);

        Op op = condition.Op;
        bool isTraction =
            op.Terms.All(term => term.Derivative.Order == 0 || IsOfVelocity(term.Derivative))
            && op.Nonlinear.SelectMany(term => term.Arguments).All(argument => argument.Order == 0);
        return isTraction ? null : $"needs {condition} to give a velocity, or its derivative along the normal";
    }

    public override Vec? Direction(Statement condition, Point p)
    {
        Vec normal = Vec.Of(p.Normal);
        Span<Vec> rows = [default, default, default];
        foreach (OpTerm term in condition.Op.Terms.Where(term => term.Derivative.Order == 1))
        {
            int i = Array.IndexOf(Components, term.Derivative.Subject.Field);
            rows[i] += Vec.Axis(term.Derivative.Orders.Length - 1) * (term.At(p) / viscosities[i].Mean(p));
        }

        Vec direction = new(Vec.Dot(rows[0], normal), Vec.Dot(rows[1], normal), Vec.Dot(rows[2], normal));
        double gap = 0;
        for (int i = 0; i < 3; i++)
        {
            gap += (rows[i] - normal * direction[i]).Length;
        }

        return gap <= Misalignment * direction.Length ? direction : null;
    }

    /// <summary>viscosity du/dn is the traction plus p n. Where the part gives p, that value stands for it.</summary>
    public override Statement Remainder(Statement condition, Statement? given)
    {
        double Share(Point p) => coupling * Vec.Dot(Direction(condition, p) ?? default, Vec.Of(p.Normal));

        Op lower = new(condition.Op.Terms.Where(term => term.Derivative.Order == 0), nonlinear: condition.Op.Nonlinear);
        if (given is null)
        {
            return new(condition.Boundary, lower + Op.Field(pressure).Times(Share), condition.Data);
        }

        double Data(Point p) => (condition.Data?.Invoke(p) ?? 0) - Share(p) * given.Data!(p) / given.Op.Terms[0].At(p);
        return new(condition.Boundary, lower, given.Data is null ? condition.Data : Data);
    }

    private static bool IsDivergence(Op op, int dimension) =>
        dimension > 1
        && op.Nonlinear.Length == 0
        && op.Terms.Length == dimension
        && op.Terms.All(term =>
            term is { Variable: null, Derivative: { Order: 1, Subject: { Rates: 0, Eigenvalues: 0 } } }
        )
        && op.Terms.DistinctBy(term => term.Constant).Count() == 1
        && op.Terms.DistinctBy(term => term.Derivative.Orders.Length).Count() == dimension
        && op.Terms.DistinctBy(term => term.Derivative.Subject).Count() == dimension;
}
