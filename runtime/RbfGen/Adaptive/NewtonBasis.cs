namespace RbfGen;

/// <summary>
/// This is an interpolant whose centres are chosen among candidates, and added and removed without factoring again
/// (Mueller and Schaback, "A Newton basis for kernel spaces", 2009). For N candidates and n centres it holds N n
/// numbers, and a change costs about as many operations. It belongs to one thread at a time.
/// </summary>
public sealed unsafe partial class NewtonBasis : IDisposable
{
    /// <summary>A squared power function below this share of the kernel's size is rounding error.</summary>
    private const double Negligible = 1e-14;

    /// <summary>So many centres are added by one matrix product.</summary>
    private const int Panel = 64;

    private static readonly Blas<Real64> Blas = Blas<Real64>.Instance;
    private readonly IKernel declared;
    private readonly FitProblem problem;
    private readonly ReducedKernel kernel;

    private readonly Dense<Real64> residuals,
        coefficients;
    private readonly double[] squares;

    /// <summary>
    /// The centre of each function. Those that were removed stay here until the basis is next needed.
    /// </summary>
    private readonly List<int> order = [];
    private readonly HashSet<int> members = [];

    /// <summary>
    /// The basis at every candidate. Its rows at the centres are their Cholesky factor.
    /// </summary>
    private readonly GrowingColumns basis;
    private InverseMatrix? inverse;
    private bool isDisposed;

    /// <summary>A basis with no centres, but for those that a polynomial needs.</summary>
    /// <param name="candidates">The points to choose from.</param>
    /// <param name="kernel">The kernel.</param>
    /// <param name="values">One for each candidate, for the rules that read residuals.</param>
    /// <param name="degree">
    /// The polynomial's degree, or -1 for none. By default the lowest that the kernel needs.
    /// </param>
    /// <param name="smoothing">As in a fit. A small one lets a flat kernel take every candidate.</param>
    public NewtonBasis(
        PointSet candidates,
        IKernel kernel,
        double[]? values = null,
        int? degree = null,
        double smoothing = 0
    )
        : this(kernel, Posed(candidates, kernel, values, degree, smoothing)) { }

    internal NewtonBasis(IKernel declared, FitProblem problem)
    {
        int count = problem.Points.Count;

        this.declared = declared;
        this.problem = problem;
        kernel = new(problem, problem.Smoothing[0]);
        basis = new(count);
        residuals = new(Numbers.AsReal(problem.Values), count, problem.Columns);
        coefficients = new(count, problem.Columns);
        squares = kernel.Diagonal;
        kernel.Reduce(residuals.All);
        Array.ForEach(kernel.Anchors, anchor => squares[anchor] = 0);
    }

    /// <summary>
    /// Gets the indices of the chosen candidates, in the order of their choice. The first few determine the polynomial,
    /// and cannot be removed.
    /// </summary>
    public IReadOnlyList<int> Centres => [.. kernel.Anchors, .. order.Where(members.Contains)];

    private double Floor => Negligible * kernel.Scale;

    /// <summary>Returns the power function at each candidate.</summary>
    public double[] Power() => Array.ConvertAll(Settled().squares, square => Math.Sqrt(Math.Max(0, square)));

    /// <summary>Returns, at each candidate, its value less the interpolant's.</summary>
    public double[] Residuals() => Numbers.ToDoubles(WithValues().Settled().residuals.ToArray());

    /// <summary>
    /// Makes candidates centres, in order. Those that the others determine to within rounding are passed over.
    /// </summary>
    /// <returns>The number that were added.</returns>
    /// <exception cref="InsufficientMemoryException">There is no room for so many.</exception>
    public int Add(params IEnumerable<int> candidates)
    {
        int[] all = [.. candidates];
        foreach (int index in all)
        {
            if ((uint)index >= (uint)squares.Length)
            {
                throw new InputOutOfRangeException(
                    nameof(candidates),
                    index,
                    $"There are {squares.Length} candidates."
                );
            }
        }

        int before = Settled().order.Count;
        int[] distinct = [.. all.Distinct()];
        for (int next = 0; next < distinct.Length; )
        {
            Block<Real64> room = basis.RoomAt(
                order.Count,
                $"A basis of over {order.Count} centres among {squares.Length} candidates",
                "Use fewer candidates, or a larger tolerance."
            );
            int[] panel = distinct[next..Math.Min(distinct.Length, next + Math.Min(Panel, room.Columns))];
            AddPanel(Array.FindAll(panel, index => squares[index] > Floor), room);
            next += panel.Length;
        }

        return order.Count - before;
    }

    /// <summary>Makes centres candidates again.</summary>
    public void Remove(params IEnumerable<int> centres)
    {
        int[] block = Removable(centres);
        members.ExceptWith(block);
        if (inverse?.Remove(block) == false)
        {
            ForgetInverse();
        }
    }

    /// <summary>
    /// Returns the residuals and the power function that some centres would have if they were removed together. Without
    /// values the residuals are empty.
    /// </summary>
    /// <exception cref="SolveException">The matrix is too ill-conditioned to tell.</exception>
    public (double[] Residuals, double[] Power) LeaveOut(params IEnumerable<int> centres)
    {
        int[] block = Removable(centres);
        var found = new double[block.Length * (block.Length + problem.Columns)];
        if (!Inverse().LeaveOut(block, found))
        {
            throw new SolveException(
                $"The matrix of the kernel {problem.Kernel} is too ill-conditioned to leave these centres "
                    + "out. Use a larger epsilon, or smoothing."
            );
        }

        return (
            found[(block.Length * block.Length)..],
            [.. block.Select((_, i) => Math.Sqrt(found[i * block.Length + i]))]
        );
    }

    /// <summary>Returns the fit of the values at the centres, as a model of its own.</summary>
    public Interpolant ToInterpolant()
    {
        if (WithValues().Centres.Count <= 0)
        {
            throw new InvalidRequestException("There is no centre yet. Call Add or Grow first.");
        }

        return Interpolant.Of(declared, problem.Subset([.. Centres.Order()]), Frame.Plain, []);
    }

    /// <summary>Frees the basis now.</summary>
    public void Dispose()
    {
        isDisposed = true;
        Array.ForEach<IDisposable?>([kernel, basis, residuals, coefficients, inverse], owned => owned?.Dispose());
    }

    /// <summary>Returns a copy of the basis at every candidate.</summary>
    internal Dense<Real64> Functions() => Settled().basis.Picked([.. Enumerable.Range(0, squares.Length)], order.Count);

    private static FitProblem Posed(
        PointSet candidates,
        IKernel kernel,
        double[]? values,
        int? degree,
        double smoothing
    )
    {
        ArgumentNullException.ThrowIfNull(candidates);
        FitProblem space = Stencils.Space(candidates, kernel, degree ?? -1);
        int needed = Definiteness.Of(space.Kernel, candidates.Diameter).Degree;
        if (
            candidates.Count == 0
            || (values is not null && (values.Length != candidates.Count || Numbers.FirstNotFinite(values) >= 0))
            || smoothing is not (>= 0 and < double.PositiveInfinity)
        )
        {
            throw new InputException(
                "Give at least one candidate, a finite value for each or none, and a finite smoothing of at least 0."
            );
        }

        if (degree < needed)
        {
            throw new InputException(
                $"The kernel {space.Kernel} needs degree {needed} to be definite. "
                    + "Give at least that, or leave the degree out.",
                nameof(degree)
            );
        }

        return space with
        {
            Degree = degree ?? needed,
            Values = [.. values ?? []],
            Columns = values is null ? 0 : 1,
            Smoothing = [.. Enumerable.Repeat(smoothing, candidates.Count)],
        };
    }

    private NewtonBasis WithValues()
    {
        if (problem.Columns <= 0)
        {
            throw new InvalidRequestException(
                "The candidates have no values. "
                    + "Give them when you make the basis, or use a rule that reads only the power function."
            );
        }

        return this;
    }

    private int[] Removable(IEnumerable<int> centres)
    {
        int[] distinct = [.. centres.Distinct()];
        foreach (int index in distinct)
        {
            if (!members.Contains(index))
            {
                throw new InputException(
                    $"Candidate {index} is not a centre that can be removed. Choose among the later of Centres.",
                    nameof(centres)
                );
            }
        }

        return distinct;
    }

    private InverseMatrix Inverse()
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        using Dense<Real64>? lower = inverse is null ? Settled().basis.Picked(order, order.Count) : null;
        return inverse ??= new(order, lower!.All, coefficients.All[..order.Count, ..]);
    }

    private void ForgetInverse()
    {
        inverse?.Dispose();
        inverse = null;
    }

    /// <summary>
    /// Takes a step of Cholesky's method: the kernel's columns, less their parts along the basis so far.
    /// </summary>
    private void AddPanel(int[] panel, Block<Real64> v)
    {
        int first = order.Count;
        Block<Real64> fresh = v[.., ..panel.Length];
        ForgetInverse();
        kernel.Fill(panel, fresh);
        using Dense<Real64> rows = basis.Picked(panel, first);
        using Dense<Real64> shares = new(first, panel.Length);
        rows.All.TransposeTo(shares.All);
        foreach ((Range range, Block<Real64> slab) in basis.Slabs(first))
        {
            Blas.AddProduct(fresh, -1, slab, shares.All[range, ..]);
        }

        for (int j = 0; j < panel.Length; j++)
        {
            int centre = panel[j];
            int k = order.Count - first;
            fresh.Column(j).CopyTo(v.Column(k));
            for (int earlier = 0; earlier < k; earlier++)
            {
                Blas.AddMultiple(-v[centre, earlier], v.At(0, earlier), v.At(0, k), v.Rows);
            }

            squares[centre] = v[centre, k].Uniform;
            if (squares[centre] > Floor)
            {
                Blas.Scale(1 / Math.Sqrt(squares[centre]), v.At(0, k), v.Rows);
                order.ForEach(other => v[other, k] = 0);
                for (int column = 0; column < problem.Columns; column++)
                {
                    coefficients.All[order.Count, column] = residuals.All[centre, column] / v[centre, k];
                }

                Account(order.Count, -1);
                squares[centre] = 0;
                _ = members.Add(centre);
                order.Add(centre);
            }
        }
    }

    /// <summary>Takes a function's part out of the residuals and the power function, or puts it back.</summary>
    [MethodImpl(Jit.Hot)]
    private void Account(int k, double sign)
    {
        Real64* function = basis.Column(k).Start;
        for (int i = 0; i < squares.Length; i++)
        {
            squares[i] += sign * function[i].Uniform * function[i].Uniform;
        }

        Blas.AddProduct(residuals.All, sign, basis.Column(k), coefficients.All[k..(k + 1), ..]);
    }

    /// <summary>Rotations carry each removed centre's function to the end, where it is dropped.</summary>
    private NewtonBasis Settled()
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        for (int place = order.Count - 1; order.Count > members.Count; place--)
        {
            if (!members.Contains(order[place]))
            {
                order.RemoveAt(place);
                for (int k = place; k < order.Count; k++)
                {
                    double a = basis[order[k], k].Uniform;
                    double b = basis[order[k], k + 1].Uniform;
                    double cos = a / double.Hypot(a, b);
                    double sin = b / double.Hypot(a, b);
                    Block<Real64> byFunction = coefficients.All.Transposed;
                    Rotate(basis.Column(k), basis.Column(k + 1), cos, sin);
                    Rotate(byFunction.ColumnBlock(k), byFunction.ColumnBlock(k + 1), cos, sin);
                }

                Account(order.Count, 1);
            }
        }

        return this;
    }

    [MethodImpl(Jit.Hot)]
    private static void Rotate(Block<Real64> x, Block<Real64> y, Real64 cos, Real64 sin)
    {
        for (int i = 0; i < x.Rows; i++)
        {
            (x[i, 0], y[i, 0]) = (cos * x[i, 0] + sin * y[i, 0], cos * y[i, 0] - sin * x[i, 0]);
        }
    }
}
