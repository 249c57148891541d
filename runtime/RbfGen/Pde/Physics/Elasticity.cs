namespace RbfGen;

/// <summary>
/// These are the operators of linear elasticity, on the displacements ux, uy and uz. It is immutable. Solve them with
/// <see cref="Method.Weak"/>.
/// </summary>
public sealed class Elasticity
{
    private readonly ElasticLaw law;

    private Elasticity(ElasticLaw law) => this.law = law;

    /// <summary>Gets the displacement along each axis.</summary>
    public IReadOnlyList<Op> Displacement => [.. Axes.Select(axis => Op.Field(ElasticLaw.FieldAlong(axis)))];

    /// <summary>Minus the divergence of the stress, which equals the body force.</summary>
    public IReadOnlyList<Op> Equilibrium => [.. Axes.Select(i => -Of(i, null))];

    /// <summary>Gets the force on a unit of the boundary: the stress times the outward normal.</summary>
    public IReadOnlyList<Op> Traction => [.. Axes.Select(i => Sum(j => Stress(i, j).Times(p => p.Normal[j])))];

    /// <summary>
    /// Gets the conditions of a face that slides freely, or of a plane of symmetry: the displacement along the normal,
    /// and then the tractions along the face.
    /// </summary>
    public IReadOnlyList<Op> Roller
    {
        get
        {
            IReadOnlyList<Op> traction = Traction;
            Op Along(int tangent) => Sum(i => traction[i].Times(p => Tangent(p, tangent)[i]));
            return [Sum(i => Displacement[i].Times(p => p.Normal[i])), .. Axes.Skip(1).Select(Along)];
        }
    }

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

    private IEnumerable<int> Axes => Enumerable.Range(0, law.Dimension);

    /// <summary>Returns a thin plate that is loaded in its plane.</summary>
    public static Elasticity PlaneStress(double young, double poisson) =>
        new(new(2, IsThin: true, ElasticMaterial.Isotropic(young, poisson, isThin: true)));

    /// <inheritdoc cref="PlaneStress(double, double)"/>
    public static Elasticity PlaneStress(Orthotropy constants) =>
        new(new(2, IsThin: true, ElasticMaterial.Of(constants, 2, isThin: true)));

    /// <summary>
    /// Returns the cross-section of a long body or, in a problem that is <see cref="Problem.Axisymmetric"/>, of a body
    /// of revolution. Stress(2, 2) is then the hoop stress.
    /// </summary>
    public static Elasticity PlaneStrain(double young, double poisson) =>
        new(new(2, IsThin: false, ElasticMaterial.Isotropic(young, poisson, isThin: false)));

    /// <inheritdoc cref="PlaneStrain(double, double)"/>
    public static Elasticity PlaneStrain(Orthotropy constants) =>
        new(new(2, IsThin: false, ElasticMaterial.Of(constants, 2, isThin: false)));

    /// <summary>Returns a body in three dimensions.</summary>
    public static Elasticity Solid(double young, double poisson) =>
        new(new(3, IsThin: false, ElasticMaterial.Isotropic(young, poisson, isThin: false)));

    /// <inheritdoc cref="Solid(double, double)"/>
    public static Elasticity Solid(Orthotropy constants) =>
        new(new(3, IsThin: false, ElasticMaterial.Of(constants, 3, isThin: false)));

    /// <summary>Returns the data of <see cref="Traction"/> under a pressure, which pushes on the body.</summary>
    public static Func<Point, double[]> Pressure(double pressure) =>
        p => Array.ConvertAll(p.Normal.ToArray(), component => -pressure * component);

    /// <summary>Returns the body with another law in one material of its domain. The two are bonded.</summary>
    /// <param name="material">A name that <see cref="Domain"/>.WithMaterial has given.</param>
    /// <param name="other">
    /// A body of that material alone, in the same state of plane stress, plane strain or solid.
    /// </param>
    public Elasticity WithMaterial(string material, Elasticity other)
    {
        Require.NotBlank(material);
        ArgumentNullException.ThrowIfNull(other);
        if ((other.law.Dimension, other.law.IsThin) != (law.Dimension, law.IsThin) || other.law.Others.Length > 0)
        {
            throw new InputException(
                "Give one material, from the same one of PlaneStress, PlaneStrain and Solid.",
                nameof(other)
            );
        }

        if ((law.Rise ?? other.law.Rise) is not null)
        {
            throw new InputException("Call Heated last, once the body has all its materials.");
        }

        return new(law with { Others = [.. law.Others, (material, other.law.Own)] });
    }

    /// <summary>Returns the body with a coefficient of linear thermal expansion, for its own material.</summary>
    public Elasticity WithExpansion(double coefficient)
    {
        if (!double.IsFinite(coefficient))
        {
            throw new InputOutOfRangeException(nameof(coefficient), coefficient, "Give a finite number.");
        }

        return new(law with { Own = law.Own with { Expansion = coefficient } });
    }

    /// <summary>
    /// Returns the body at a temperature. Its stresses, tractions and equilibrium then include the heat's.
    /// </summary>
    /// <param name="rise">The temperature, less that at which it is free of stress.</param>
    public Elasticity Heated(Func<Point, double> rise)
    {
        ArgumentNullException.ThrowIfNull(rise);
        if (law.All.Any(material => material.Expansion is null))
        {
            throw new InputException(
                "A heated body needs each material's expansion. Give it with WithExpansion, first."
            );
        }

        return new(law with { Rise = rise });
    }

    /// <summary>Returns the body at the temperature of a solution, which may be on other nodes.</summary>
    /// <param name="temperature">The solution.</param>
    /// <param name="reference">The temperature at which the body is free of stress.</param>
    public Elasticity Heated(Solution temperature, double reference)
    {
        ArgumentNullException.ThrowIfNull(temperature);
        if (
            temperature.Fields.Count != 1
            || temperature.Nodes.Dimension != law.Dimension
            || !double.IsFinite(reference)
        )
        {
            throw new InputException(
                $"Give one field in {law.Dimension} dimensions, and a finite reference temperature."
            );
        }

        return Heated(p => temperature.At(p) - reference);
    }

    /// <summary>Returns the equations of motion, for Evolve. They equal the body force.</summary>
    public IReadOnlyList<Op> Motion(double density) => WithInertia(Op.Dtt, density);

    /// <summary>Returns the equations for Modes. Each eigenvalue is the square of an angular frequency.</summary>
    public IReadOnlyList<Op> Vibration(double density) => WithInertia(-Op.Eigenvalue, density);

    /// <summary>Returns a component of the stress. The axes are 0, 1 and 2.</summary>
    public Op Stress(int i, int j)
    {
        Require.AtMost((uint)(Math.Min(i, j) < 0 ? 3 : Math.Max(i, j)), 2u, i is < 0 or > 2 ? nameof(i) : nameof(j));
        return Of(Math.Min(i, j), Math.Max(i, j));
    }

    /// <summary>Returns the first or, in space, the second of the unit vectors along the boundary.</summary>
    private static Vec Tangent(Point p, int number)
    {
        Vec normal = Vec.Of(p.Normal);
        Vec aside = Vec.Axis(Math.Abs(normal.Z) < Math.Sqrt(0.5) ? 2 : 0);
        Vec first = Vec.Cross(aside, normal).Unit;
        return number == 1 ? first : Vec.Cross(normal, first);
    }

    private Op Of(int row, int? column) =>
        new([new(new(0, []) { Stress = new(law, row, column) }, 1, null)], law.Dimension);

    private Op[] WithInertia(Op acceleration, double density)
    {
        if (!(density > 0 && double.IsFinite(density)))
        {
            throw new InputOutOfRangeException(nameof(density), density, "Give a positive, finite number.");
        }

        return [.. Equilibrium.Zip(Displacement, (force, u) => force + density * acceleration * u)];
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
