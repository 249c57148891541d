namespace RbfGen;

/// <summary>These are the operators of isotropic linear elasticity, on the displacements ux, uy and uz.</summary>
public sealed class Elasticity
{
    private readonly Op[] displacement;
    private readonly double lambda,
        mu,
        outOfPlane;

    private Elasticity(int dimension, double young, double poisson, bool isThin)
    {
        if (!(young > 0 && double.IsFinite(young) && poisson is > -1 and < 0.5))
        {
            throw new InputException("Give a positive Young's modulus, and a Poisson's ratio above -1 and below 1/2.");
        }

        displacement = [.. "xyz"[..dimension].Select(axis => Op.Field("u" + axis))];
        mu = young / (2 + 2 * poisson);
        lambda = young * poisson / ((1 + poisson) * (isThin ? 1 - poisson : 1 - 2 * poisson));
        outOfPlane = isThin ? 0 : lambda;
    }

    /// <summary>Gets the displacement along each axis.</summary>
    public IReadOnlyList<Op> Displacement => displacement.AsReadOnly();

    /// <summary>Minus the divergence of the stress, which equals the body force.</summary>
    public IReadOnlyList<Op> Equilibrium => [.. Axes.Select(i => Sum(j => -Op.Of(Derivative.Along(j)) * Stress(i, j)))];

    /// <summary>Gets the force on a unit of the boundary: the stress times the outward normal.</summary>
    public IReadOnlyList<Op> Traction => [.. Axes.Select(i => Sum(j => Stress(i, j).Times(p => p.Normal[j])))];

    /// <summary>Gets the von Mises stress, for a solution's Evaluate and Export.</summary>
    public Op VonMises
    {
        get
        {
            // Each argument of the formula is a field with a name such as xy, for which that stress is put.
            Op Component(Op argument)
            {
                string name = argument.Terms[0].Derivative.Subject.Field!;
                return Stress(name[0] - 'x', name[1] - 'x');
            }

            NonlinearTerm formula = Op.FromDeclaration(new EquivalentStress()).Nonlinear.Single();
            return new([], nonlinear: [formula with { Arguments = Array.ConvertAll(formula.Arguments, Component) }]);
        }
    }

    private IEnumerable<int> Axes => Enumerable.Range(0, displacement.Length);

    /// <summary>Returns a thin plate that is loaded in its plane.</summary>
    public static Elasticity PlaneStress(double young, double poisson) => new(2, young, poisson, isThin: true);

    /// <summary>Returns the cross-section of a long body.</summary>
    public static Elasticity PlaneStrain(double young, double poisson) => new(2, young, poisson, isThin: false);

    /// <summary>Returns a body in three dimensions.</summary>
    public static Elasticity Solid(double young, double poisson) => new(3, young, poisson, isThin: false);

    /// <summary>Returns a component of the stress. The axes are 0, 1 and 2.</summary>
    public Op Stress(int i, int j)
    {
        Require.AtMost((uint)(Math.Min(i, j) < 0 ? 3 : Math.Max(i, j)), 2u, i is < 0 or > 2 ? nameof(i) : nameof(j));
        Op Slope(int of, int along) => Op.Of(Derivative.Along(along)) * displacement[of];
        if (Math.Max(i, j) < displacement.Length)
        {
            return mu * (Slope(i, j) + Slope(j, i)) + (i == j ? lambda : 0) * Sum(k => Slope(k, k));
        }

        return (i == j ? outOfPlane : 0) * Sum(k => Slope(k, k));
    }

    private Op Sum(Func<int, Op> term) => Axes.Select(term).Aggregate((a, b) => a + b);
}

[NonlinearOperator]
internal readonly partial record struct EquivalentStress
{
    double Apply(Field xx, Field yy, Field zz, Field xy, Field yz, Field xz) =>
        Math.Sqrt(
            (Math.Pow(xx.Value - yy.Value, 2) + Math.Pow(yy.Value - zz.Value, 2) + Math.Pow(zz.Value - xx.Value, 2)) / 2
                + 3 * (Math.Pow(xy.Value, 2) + Math.Pow(yz.Value, 2) + Math.Pow(xz.Value, 2))
        );
}
