namespace RbfGen;

/// <summary>
/// This is an orthonormal basis Q of the vectors of values at some nodes, in which a vector of degree k is orthogonal
/// to every polynomial of lower degree. It comes from products of Chebyshev polynomials, by Gram-Schmidt. On a grid, a
/// line or a sphere some of those add nothing, and the degrees run higher.
/// </summary>
internal sealed unsafe class GradedBasis<V, T>
    where V : unmanaged, ILanes<V>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Nodes that need a higher degree, or more polynomials for each node, are given up.</summary>
    private const int HighestDegree = 64,
        MostPolynomialsPerNode = 24;

    /// <summary>
    /// A polynomial adds nothing if this share of it is left, or the second number of roundings of the nodes.
    /// </summary>
    private const double Dependent = 1e-11,
        Roundings = 1000;

    private static readonly Blas<T> Blas = Blas<T>.Instance;
    private readonly int size,
        dimension;
    private readonly int[][] powers;

    /// <summary>The polynomials' values at the nodes, less what Q takes out; and their components in Q.</summary>
    private readonly PaddedMatrix<V, T> residuals,
        components;

    /// <summary>T_a of each scaled coordinate, axis by axis; and room for one column.</summary>
    private readonly PaddedMatrix<V, T> chebyshev,
        work;

    /// <summary>For each polynomial that was tried, the vector that it gave, or -1.</summary>
    private readonly int[] vectorOf;
    private readonly int[] polynomialOf;
    private readonly double[] middle;
    private readonly int topDegree;
    private double scale,
        tolerance;
    private int tried;

    public GradedBasis(int size, int dimension)
    {
        this.size = size;
        this.dimension = dimension;
        while (
            topDegree < Math.Min(size - 1, HighestDegree)
            && PolynomialBasis.Terms(dimension, topDegree + 1) <= Math.Max(dimension + 1, MostPolynomialsPerNode * size)
        )
        {
            topDegree++;
        }

        powers = PolynomialBasis.Exponents(dimension, topDegree);
        Q = new(size, size);
        Transposed = new(size, size);
        residuals = new(size, powers.Length);
        components = new(size, powers.Length);
        chebyshev = new(size, dimension * (topDegree + 2));
        work = new(size, 1);
        vectorOf = new int[powers.Length];
        polynomialOf = new int[size];
        middle = new double[dimension];
        Starts = new int[topDegree + 2];
        DegreeOf = new int[size];
    }

    public PaddedMatrix<V, T> Q { get; }

    public PaddedMatrix<V, T> Transposed { get; }

    /// <summary>Gets the degree of the last vectors.</summary>
    public int Degree { get; private set; }

    /// <summary>Gets the first vector of each degree, and then their number.</summary>
    public int[] Starts { get; }

    public int[] DegreeOf { get; }

    /// <summary>Gets the lowest degree with a polynomial that gave no vector.</summary>
    public int LowestGap =>
        Array.IndexOf(vectorOf, -1, 0, tried) is var first and >= 0 ? powers[first].Sum() : Degree + 1;

    /// <summary>Gets the largest share that was left of a polynomial which counts as adding nothing.</summary>
    public double Neglected { get; private set; }

    /// <summary>Finds the basis. It fails for nodes that repeat, or need too high a degree.</summary>
    /// <param name="nodes">A column for each axis.</param>
    /// <param name="noise">The rounding error of a coordinate.</param>
    [MethodImpl(Jit.Hot)]
    public bool Build(PaddedMatrix<V, T> nodes, double noise)
    {
        Place(nodes);
        tolerance = Math.Max(Dependent, Roundings * noise * scale);
        Neglected = 0;
        tried = 0;
        int count = 0;
        for (int degree = 0; degree <= topDegree && count < size; degree++)
        {
            Degree = degree;
            Starts[degree] = count;
            int first = tried;
            tried = (int)PolynomialBasis.Terms(dimension, degree);
            Tabulate(nodes, degree);
            for (int p = first; p < tried; p++)
            {
                Start(p);
                Orthogonalise(p, 0, count);
            }

            count = Choose(first, count);
            Starts[degree + 1] = count;
        }

        return count == size;
    }

    /// <summary>
    /// Writes the weights that are exact for as many polynomials as the nodes can tell apart. It returns the lowest
    /// degree at which they miss one, or one more than <see cref="Degree"/>.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public int PolynomialWeights(FlatFunctional functional, T* weights)
    {
        int length = Degree + 2;
        Span<T> derivatives = stackalloc T[dimension * (functional.Order + 1) * length];
        Differentiate(functional, derivatives);

        // R' a = the functional on each polynomial, by forward substitution.
        T* a = work[0];
        work.Clear(0);
        for (int k = 0; k < size; k++)
        {
            T* column = components[polynomialOf[k]];
            a[k] = (Apply(functional, polynomialOf[k], derivatives, length) - Blas.Dot(column, a, k)) / column[k];
        }

        new Span<T>(weights, Q.Height).Clear();
        Q.AddTo(weights, 1, a, 0, size);

        double allowed = tolerance * Math.Sqrt(size * Blas.Dot(a, a, size).Uniform);
        for (int p = 0; p < tried; p++)
        {
            if (
                vectorOf[p] < 0
                && Math.Abs((Apply(functional, p, derivatives, length) - Blas.Dot(components[p], a, size)).Uniform)
                    > allowed
            )
            {
                return powers[p].Sum();
            }
        }

        return Degree + 1;
    }

    /// <summary>Writes a functional of the polynomial that gave each vector.</summary>
    public void OnPolynomials(FlatFunctional functional, T* results)
    {
        int length = Degree + 2;
        Span<T> derivatives = stackalloc T[dimension * (functional.Order + 1) * length];
        Differentiate(functional, derivatives);
        for (int k = 0; k < size; k++)
        {
            results[k] = Apply(functional, polynomialOf[k], derivatives, length);
        }
    }

    /// <summary>Replaces values by the coefficients of those polynomials, which are R^-1 Q' of them.</summary>
    public void Interpolate(T* values)
    {
        T* y = work[0];
        work.Clear(0);
        Transposed.AddTo(y, 1, values, 0, size);
        for (int k = size - 1; k >= 0; k--)
        {
            T* column = components[polynomialOf[k]];
            values[k] = y[k] / column[k];
            Blas.AddMultiple(-values[k], column, y, k);
        }
    }

    /// <summary>Writes the derivatives of each T_a at the target, by axis, then by order, then by a.</summary>
    private void Differentiate(FlatFunctional functional, Span<T> derivatives)
    {
        int block = derivatives.Length / dimension;
        for (int axis = 0; axis < dimension; axis++)
        {
            T coordinate = functional.Coordinate(axis);
            T u = (coordinate - middle[axis]) * scale;
            ChebyshevDerivatives.At<T>(u, scale, functional.Order + 1, derivatives.Slice(axis * block, block));
        }
    }

    [MethodImpl(Jit.Hot)]
    private T Apply(FlatFunctional functional, int polynomial, ReadOnlySpan<T> derivatives, int length)
    {
        T sum = 0;
        for (int term = 0; term < functional.Partials.Length; term++)
        {
            int[] orders = functional.Partials[term];
            T product = functional.PartialCoefficients[term];
            for (int axis = 0; axis < dimension; axis++)
            {
                int order = axis < orders.Length ? orders[axis] : 0;
                product *= derivatives[(axis * (functional.Order + 1) + order) * length + powers[polynomial][axis]];
            }

            sum += product;
        }

        return sum;
    }

    /// <summary>Finds the shift and the scale that take the nodes into the cube [-1, 1].</summary>
    private void Place(PaddedMatrix<V, T> nodes)
    {
        double widest = 0;
        for (int axis = 0; axis < dimension; axis++)
        {
            double low = double.PositiveInfinity;
            double high = double.NegativeInfinity;
            for (int i = 0; i < size; i++)
            {
                low = Math.Min(low, nodes[axis][i].Uniform);
                high = Math.Max(high, nodes[axis][i].Uniform);
            }

            middle[axis] = 0.5 * (low + high);
            widest = Math.Max(widest, high - low);
        }

        scale = widest > 0 ? 2 / widest : 1;
    }

    private T* Chebyshev(int axis, int degree) => chebyshev[axis * (topDegree + 2) + degree];

    /// <summary>Adds T_degree of each coordinate to the table. The padding stays 0.</summary>
    [MethodImpl(Jit.Hot)]
    private void Tabulate(PaddedMatrix<V, T> nodes, int degree)
    {
        for (int axis = 0; axis < dimension; axis++)
        {
            T* next = Chebyshev(axis, degree);
            if (degree >= 2)
            {
                Blas.Multiply(Chebyshev(axis, 1), Chebyshev(axis, degree - 1), next, Q.Height, adds: false);
                Blas.Scale(2, next, Q.Height);
                Blas.AddMultiple(-1, Chebyshev(axis, degree - 2), next, Q.Height);
                continue;
            }

            for (int i = 0; i < size; i++)
            {
                next[i] = degree == 0 ? 1 : (nodes[axis][i] - middle[axis]) * scale;
            }
        }
    }

    private void Start(int polynomial)
    {
        T* values = residuals[polynomial];
        new Span<T>(Chebyshev(0, powers[polynomial][0]), Q.Height).CopyTo(new(values, Q.Height));
        for (int axis = 1; axis < dimension; axis++)
        {
            Blas.Multiply(Chebyshev(axis, powers[polynomial][axis]), values, values, Q.Height, adds: false);
        }

        components.Clear(polynomial);
        vectorOf[polynomial] = -1;
    }

    /// <summary>Takes the vectors of a range out of a polynomial.</summary>
    [MethodImpl(Jit.Hot)]
    private void Orthogonalise(int polynomial, int from, int to)
    {
        work.Clear(0);
        Transposed.AddTo(work[0], 1, residuals[polynomial], 0, size, from, to);
        Q.AddTo(residuals[polynomial], -1, work[0] + from, from, to - from);
        Blas.AddMultiple(1, work[0] + from, components[polynomial] + from, to - from);
    }

    /// <summary>
    /// Makes vectors of the polynomials of one degree, the largest first, and returns the new number of vectors.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private int Choose(int first, int count)
    {
        for (; count < size; count++)
        {
            int best = -1;
            double largest = 0;
            for (int p = first; p < tried; p++)
            {
                double square = vectorOf[p] < 0 ? Blas.Dot(residuals[p], residuals[p], Q.Height).Uniform : 0;
                best = square > largest ? p : best;
                largest = Math.Max(largest, square);
            }

            double share = Math.Sqrt(largest / size);
            if (!(share > tolerance))
            {
                Neglected = Math.Max(Neglected, share);
                break;
            }

            Accept(best, count);
            for (int p = first; p < tried; p++)
            {
                if (vectorOf[p] < 0)
                {
                    components[p][count] = Blas.Dot(Q[count], residuals[p], Q.Height);
                    Blas.AddMultiple(-components[p][count], Q[count], residuals[p], Q.Height);
                }
            }
        }

        return count;
    }

    [MethodImpl(Jit.Hot)]
    private void Accept(int polynomial, int vector)
    {
        // A second pass takes out what rounding left of the earlier vectors.
        Orthogonalise(polynomial, 0, vector);
        T* values = residuals[polynomial];
        T length = T.Sqrt(Blas.Dot(values, values, Q.Height));
        T inverse = 1 / length;
        for (int i = 0; i < size; i++)
        {
            Q[vector][i] = values[i] * inverse;
            Transposed[i][vector] = Q[vector][i];
        }

        components[polynomial][vector] = length;
        vectorOf[polynomial] = vector;
        polynomialOf[vector] = polynomial;
        DegreeOf[vector] = Degree;
    }
}
