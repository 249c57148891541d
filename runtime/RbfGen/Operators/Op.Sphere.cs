namespace RbfGen;

/// <summary>This part holds operators along the unit sphere, the unit circle, or any curved surface.</summary>
public sealed partial class Op
{
    /// <summary>
    /// Returns one Cartesian component of the gradient along the surface that a problem or a solution is on. Anywhere
    /// else, that is the unit sphere.
    /// </summary>
    /// <param name="axis">0, 1 or 2 for x, y or z.</param>
    /// <param name="dimension">3 for a surface, and 2 for the circle.</param>
    public static Op SurfaceGradient(int axis, int dimension = 3)
    {
        if (!(axis >= 0 && axis < dimension && dimension is 2 or 3))
        {
            throw new InputException("Give the dimension 2 or 3, and an axis from 0 to one less than that.");
        }

        return Of(Derivative.Along(axis)).AlongSphere(dimension);
    }

    /// <summary>
    /// Returns the operator as a problem on the sphere reads it: the Laplacian is Laplace-Beltrami, and a gradient
    /// loses its radial part.
    /// </summary>
    internal Op AlongSphere(int dimension)
    {
        OpTerm Share(OpTerm term, int axis)
        {
            int own = term.Derivative.Orders.Length - 1;
            double Projector(Point p) => (axis == own ? 1 : 0) - (p.IsOnSurface ? 0 : p[axis] * p[own]);
            return new(Derivative.Along(axis).Of(term.Derivative.Subject), 0, p => term.At(p) * Projector(p));
        }

        return Tangential("the sphere", term => Enumerable.Range(0, dimension).Select(axis => Share(term, axis)));
    }

    /// <summary>
    /// Returns the operator as a problem on any other surface reads it. Stencils there take each first derivative along
    /// the surface, so <see cref="SurfaceGradient"/> is told to leave out its own projection.
    /// </summary>
    internal Op AlongSurface()
    {
        static OpTerm Told(OpTerm term) =>
            term.Variable is { } variable ? term with { Variable = p => variable(p.OnSurface()) } : term;
        Op tangential = Tangential("a curved surface", term => [Told(term)]);
        return tangential.Rewrite(term =>
            term.Derivative.Beltramis > 1
                ? throw new InputException(
                    "On a curved surface an operator may not hold powers of the Laplacian. Write it as a system."
                )
                : [term]
        );
    }

    /// <summary>Turns the Laplacian into Laplace-Beltrami, and each first derivative as a function says.</summary>
    private Op Tangential(string place, Func<OpTerm, IEnumerable<OpTerm>> ofFirst) =>
        Rewrite(term =>
            term.Derivative switch
            {
                { Normals: 0, Orders: [] } even =>
                [
                    term with
                    {
                        Derivative = new(0, [])
                        {
                            Beltramis = even.Beltramis + even.Laplacians,
                            Subject = even.Subject,
                        },
                    },
                ],
                { Normals: 0, Order: 1 } => ofFirst(term),
                _ => throw new InputException(
                    $"On {place} an operator may hold first derivatives and the Laplacian, but "
                        + $"not {term.Derivative}. Write it with those, as a system if need be."
                ),
            }
        );

    /// <summary>
    /// Writes Laplace-Beltrami in partial derivatives, for any function that is defined round the sphere. It is the sum
    /// over pairs of axes of the squares of x_i d_j - x_j d_i.
    /// </summary>
    private Op InSpace(int dimension) =>
        Rewrite(term =>
        {
            if (term.Derivative.Beltramis == 0)
            {
                return [term];
            }

            string none = new('\0', dimension);
            SpaceTerm[] sum = [new(none, none, 1)];
            for (int power = 0; power < term.Derivative.Beltramis; power++)
            {
                sum = BeltramiOf(sum, dimension);
            }

            return sum.Select(part => part.Times(term));
        });

    private static SpaceTerm[] BeltramiOf(SpaceTerm[] sum, int dimension)
    {
        static IEnumerable<SpaceTerm> Rotated(IEnumerable<SpaceTerm> terms, int i, int j) =>
            terms.SelectMany(term => term.Under(i, j, 1).Concat(term.Under(j, i, -1)));
        IEnumerable<SpaceTerm> all =
            from i in Enumerable.Range(0, dimension)
            from j in Enumerable.Range(0, i)
            from term in Rotated(Rotated(sum, i, j), i, j)
            select term;
        IEnumerable<SpaceTerm> merged = all.GroupBy(
            term => term with { Weight = 0 },
            (kind, like) => kind with { Weight = like.Sum(term => term.Weight) }
        );
        return [.. merged.Where(term => term.Weight != 0)];
    }

    /// <summary>
    /// This is Weight x^Powers d^Orders. Each exponent is one character, so that like terms compare equal.
    /// </summary>
    private readonly record struct SpaceTerm(string Powers, string Orders, double Weight)
    {
        /// <summary>Applies sign x_i d_j to it, by the product rule.</summary>
        public IEnumerable<SpaceTerm> Under(int i, int j, int sign)
        {
            yield return new(Changed(Powers, i, 1), Changed(Orders, j, 1), sign * Weight);
            if (Powers[j] > 0)
            {
                yield return new(Changed(Changed(Powers, j, -1), i, 1), Orders, sign * Weight * Powers[j]);
            }
        }

        /// <summary>Gives it the coefficient and the field of an operator's term.</summary>
        public OpTerm Times(OpTerm term)
        {
            (string powers, string orders, double weight) = this;
            double Coefficient(Point p)
            {
                double product = weight * term.At(p);
                for (int axis = 0; axis < powers.Length; axis++)
                {
                    product *= Math.Pow(p[axis], powers[axis]);
                }

                return product;
            }

            var partial = new Derivative(0, [.. orders.Select(order => (int)order)]);
            return new(partial.Of(term.Derivative.Subject), 0, Coefficient);
        }

        private static string Changed(string exponents, int axis, int by) =>
            string.Concat(exponents.Select((exponent, k) => (char)(exponent + (k == axis ? by : 0))));
    }
}
