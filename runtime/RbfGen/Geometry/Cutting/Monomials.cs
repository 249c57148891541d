namespace RbfGen;

/// <summary>
/// These are the monomials of a cell's coordinates up to a degree. They are listed by degree, so those of a lower one
/// come first.
/// </summary>
internal sealed class Monomials
{
    private readonly int[][] powers;

    /// <summary>For each monomial and axis, the monomial with that power one less, or -1.</summary>
    private readonly int[][] lowered;

    /// <summary>Each monomial but the first is an earlier one times a coordinate.</summary>
    private readonly (int Earlier, int Axis)[] recipe;

    public Monomials(int dimension, int degree)
    {
        Degree = degree;
        powers =
        [
            .. PolynomialBasis
                .Exponents(dimension, degree)
                .OrderBy(power => power.Sum())
                .ThenBy(power => Array.FindIndex(power, p => p > 0)),
        ];

        int Lowered(int[] power, int axis) =>
            Array.FindIndex(powers, other => other.Select((p, k) => k == axis ? p + 1 : p).SequenceEqual(power));

        lowered = Array.ConvertAll(powers, power => power.Select((_, axis) => Lowered(power, axis)).ToArray());
        recipe = Array.ConvertAll(lowered, below => (below.Max(), Array.IndexOf(below, below.Max())));
    }

    public int Degree { get; }

    public int Count => powers.Length;

    public int CountTo(int degree) => powers.Count(power => power.Sum() <= degree);

    /// <summary>Writes as many of the monomials at a point as there is room for.</summary>
    [MethodImpl(Jit.Inline)]
    public void At(Vec local, Span<double> values)
    {
        ReadOnlySpan<double> coordinates = [local.X, local.Y, local.Z];
        values[0] = 1;
        for (int k = 1; k < values.Length; k++)
        {
            values[k] = values[recipe[k].Earlier] * coordinates[recipe[k].Axis];
        }
    }

    /// <summary>Returns the value of a polynomial at a point.</summary>
    [MethodImpl(Jit.Hot)]
    public double Sum(ReadOnlySpan<double> coefficients, Vec local)
    {
        Span<double> values = stackalloc double[coefficients.Length];
        At(local, values);
        double sum = 0;
        for (int k = 0; k < values.Length; k++)
        {
            sum += coefficients[k] * values[k];
        }

        return sum;
    }

    /// <summary>
    /// Writes the derivative of each monomial, from their values and the derivatives of the coordinates.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void Slopes(ReadOnlySpan<double> values, Vec ofCoordinates, Span<double> slopes)
    {
        // The product rule, on the recipe. Monomial 1 + axis is that axis's coordinate.
        ReadOnlySpan<double> rates = [ofCoordinates.X, ofCoordinates.Y, ofCoordinates.Z];
        slopes[0] = 0;
        for (int k = 1; k < slopes.Length; k++)
        {
            (int earlier, int axis) = recipe[k];
            slopes[k] = slopes[earlier] * values[1 + axis] + values[earlier] * rates[axis];
        }
    }

    /// <summary>Returns the coefficients of a polynomial's derivative, given those of the coordinates.</summary>
    public double[] Derivative(ReadOnlySpan<double> coefficients, Vec slopes)
    {
        var derivative = new double[coefficients.Length];
        for (int k = 1; k < coefficients.Length; k++)
        {
            for (int axis = 0; axis < powers[k].Length; axis++)
            {
                if (powers[k][axis] > 0)
                {
                    derivative[lowered[k][axis]] += powers[k][axis] * slopes[axis] * coefficients[k];
                }
            }
        }

        return derivative;
    }
}
