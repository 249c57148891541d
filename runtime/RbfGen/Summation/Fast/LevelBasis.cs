namespace RbfGen;

/// <summary>
/// This is a function G(x - y) that is a constant operator on a kernel, and the error allowed in one pair: Accuracy
/// max(Typical, |G|).
/// </summary>
internal sealed record PairKernel(KernelCode Kernel, Op Op, int Dimension, double Accuracy, double Typical)
{
    /// <summary>This keeps the scale of a column of zeros finite, even after it is divided by the accuracy.</summary>
    private const double Tiny = 1e-250;

    /// <summary>
    /// Returns a row for each x and a column for each y, in units of the error allowed in that column.
    /// </summary>
    public unsafe Dense<Real64> InErrors(PointSet x, PointSet y)
    {
        var matrix = new Dense<Real64>(x.Count, y.Count);
        Assembler<Real64>.Fill(new(Kernel, new(x, Op), y), matrix.All);
        for (int j = 0; j < y.Count; j++)
        {
            double size = Math.Max(
                Math.Max(Typical, Tiny),
                Blas<Real64>.Instance.Largest(matrix.All.At(0, j), x.Count)
            );
            Blas<Real64>.Instance.Scale(1 / (Accuracy * size), matrix.All.At(0, j), x.Count);
        }

        return matrix;
    }
}

/// <summary>
/// This holds what the boxes of one level share. Within a box, the field of any admitted source is a Chebyshev
/// polynomial (Fong and Darve, "The black-box fast multipole method", 2009), and that polynomial follows from the field
/// at a few nodes, the skeleton. Both the order and the skeleton are found by trying the kernel on proxy sources.
/// Mirrored in the middle, the same serves for sources.
/// </summary>
internal sealed unsafe class LevelBasis
{
    /// <summary>Beyond these orders, a grid costs more than the sums that it saves.</summary>
    private const int HighestOrderInSpace = 18,
        HighestOrderInPlane = 32;

    /// <summary>
    /// A grid that serves near sources too has at most this many nodes, and for a kernel with a singularity at most
    /// this order.
    /// </summary>
    private const int MostNodes = 2200,
        HighestSingularOrder = 4;

    /// <summary>The order is read from this many Chebyshev coefficients, of the fields of this many proxies.</summary>
    private const int ProbeOrder = 40,
        ProbeProxies = 200;

    /// <summary>A skeleton is found from at most this many proxies.</summary>
    private const int MostProxies = 4000;

    /// <summary>
    /// The kinds of proxy cycle with this period, which is prime to the bases of their Halton sequence.
    /// </summary>
    private const int ProxyKinds = 11;

    private readonly Lazy<(PointSet Points, Dense<Real64> Polynomials)> skeleton;

    private LevelBasis(
        PairKernel kernel,
        double halfWidth,
        double span,
        int order,
        bool admitsAll,
        CancellationToken cancellation
    )
    {
        Grid = new(order, kernel.Dimension);
        AdmitsAll = admitsAll;
        skeleton = new(() => Compress(kernel, halfWidth, span, cancellation));
    }

    public ChebyshevGrid Grid { get; }

    /// <summary>
    /// Tells whether the kernel is smooth enough for sources anywhere, and not only for those a box's width away.
    /// </summary>
    public bool AdmitsAll { get; }

    /// <summary>Gets the skeleton's points, from the box's middle.</summary>
    public PointSet Points => skeleton.Value.Points;

    /// <summary>Gets, for each of the points, a column with the coefficients of its cardinal polynomial.</summary>
    public Block<Real64> Polynomials => skeleton.Value.Polynomials.All;

    /// <summary>Returns one box of a given order, whatever the error.</summary>
    public static LevelBasis Single(PairKernel kernel, double halfWidth, int order, CancellationToken cancellation) =>
        new(kernel, halfWidth, 2 * halfWidth, order, admitsAll: true, cancellation);

    /// <summary>Finds the basis of a level. It returns null where no affordable order is enough.</summary>
    /// <param name="kernel">The kernel.</param>
    /// <param name="halfWidth">Of a box.</param>
    /// <param name="span">The root's width.</param>
    /// <param name="loads">The number of points in each box.</param>
    /// <param name="cancellation">Ends the work early.</param>
    public static LevelBasis? For(
        PairKernel kernel,
        double halfWidth,
        double span,
        double[] loads,
        CancellationToken cancellation
    )
    {
        // In 3-D a skeleton has over 2 order^2 points, and is of no use to boxes with less than a third of that.
        double useful = Math.Sqrt(3 * loads.Max() / 2) + 2;
        int highest = kernel.Dimension == 3 ? (int)Math.Min(HighestOrderInSpace, useful) : HighestOrderInPlane;
        if (kernel.Kernel.Smoothness > kernel.Op.Order)
        {
            double byLoad = Math.Pow(Math.Min(loads.Average(), MostNodes), 1.0 / kernel.Dimension);
            int affordable = (int)
                Math.Min(byLoad, double.IsFinite(kernel.Kernel.Smoothness) ? HighestSingularOrder : highest);
            int forAll = LeastOrder(kernel, halfWidth, span, near: true);
            if (forAll <= affordable)
            {
                return new(kernel, halfWidth, span, forAll, admitsAll: true, cancellation);
            }
        }

        // No two boxes are apart unless the root is more than three of them wide.
        if (span <= 6 * halfWidth)
        {
            return null;
        }

        int order = LeastOrder(kernel, halfWidth, span, near: false);
        return order <= highest ? new(kernel, halfWidth, span, order, admitsAll: false, cancellation) : null;
    }

    /// <summary>
    /// Finds the least order that is enough, from the kernel's Chebyshev coefficients on lines through the middle and
    /// along an edge.
    /// </summary>
    public static int LeastOrder(PairKernel kernel, double halfWidth, double span, bool near)
    {
        var line = new ChebyshevGrid(ProbeOrder, 1);
        PointSet lines = PointSet.Create(2 * kernel.Dimension * line.Order, kernel.Dimension, (i, axis) =>
            halfWidth * (axis == i / line.Order / 2 ? line.Node(i % line.Order) : i / line.Order % 2)
        );
        using Dense<Real64> values = kernel.InErrors(lines, Proxies(kernel, halfWidth, span, near, ProbeProxies));
        using Dense<Real64> transform = line.ToCoefficients();
        using var coefficients = Dense<Real64>.Zero(values.All.Rows, values.All.Columns);
        for (int top = 0; top < lines.Count; top += line.Order)
        {
            Blas<Real64>.Instance.AddProduct(
                coefficients.All[top..(top + line.Order), ..],
                1,
                transform.All.Transposed,
                values.All[top..(top + line.Order), ..]
            );
        }

        return 1
            + coefficients
                .ToArray()
                .Select((coefficient, i) => Math.Abs(coefficient.Uniform) > 1 ? i % line.Order : 0)
                .Max();
    }

    /// <summary>
    /// Places the proxy sources. Most are as close as sources may come. The others reach out to the root's width, or
    /// lie where the kernel changes form.
    /// </summary>
    private static PointSet Proxies(PairKernel kernel, double halfWidth, double span, bool near, int count)
    {
        // The closest proxies lie in a layer this deep, as a share of their distance.
        const double Layer = 0.3;
        int dimension = kernel.Dimension;
        int faces = 2 * dimension;
        double[] joints = kernel.Kernel.SortedJoints;
        double closest = near ? 0 : 3 * halfWidth;
        double farthest = span - halfWidth;
        double[] Proxy(Point random, int i)
        {
            // The way is a point of the cube's surface. The first of each face is its middle.
            bool isMiddle = i < faces;
            int face = isMiddle ? i : (int)(random[3] * 2 * dimension);
            int across = face / 2;
            double Coordinate(int axis)
            {
                if (axis == across)
                {
                    return 1 - 2 * (face % 2);
                }

                return isMiddle ? 0 : 2 * random[axis < across ? axis : axis - 1] - 1;
            }

            double[] way = [.. Enumerable.Range(0, dimension).Select(Coordinate)];
            double u = isMiddle ? 0 : random[2];
            double radius = (isMiddle ? -1 : i % ProxyKinds) switch
            {
                0 when joints.Length > 0 => joints[i / ProxyKinds % joints.Length] / Math.Sqrt(way.Sum(x => x * x))
                    + halfWidth * (2 * u - 1),
                0 or 1 or 2 => 3 * halfWidth * Math.Pow(span / (3 * halfWidth), u),
                3 or 4 or 5 => closest + u * (Math.Min(7 * halfWidth, farthest) - closest),
                _ when near => Math.Min(2 * halfWidth, farthest) * Math.Pow(u, 1.0 / dimension),
                _ => closest * (1 + Layer * u * u * u),
            };
            return Array.ConvertAll(way, x => x * Math.Clamp(radius, closest, farthest));
        }

        return PointSet.FromRows(PointSet.Halton(count, 4).Select(Proxy));
    }

    /// <summary>Finds the skeleton. The root has one pair, so it keeps every node.</summary>
    private (PointSet, Dense<Real64>) Compress(
        PairKernel kernel,
        double halfWidth,
        double span,
        CancellationToken cancellation
    )
    {
        PointSet nodes = Grid.Nodes(halfWidth);
        using Dense<Real64>? fields =
            span == 2 * halfWidth
                ? null
                : kernel.InErrors(
                    nodes,
                    Proxies(
                        kernel,
                        halfWidth,
                        span,
                        AdmitsAll,
                        Math.Clamp(2 * Grid.Count, ProbeProxies * kernel.Dimension, MostProxies)
                    )
                );
        (int[] rows, Dense<Real64> cardinals) = fields is null
            ? ([.. Enumerable.Range(0, Grid.Count)], Dense<Real64>.Zero(Grid.Count, Grid.Count))
            : Skeleton.Of(fields.All, 1, cancellation);
        using Dense<Real64> transform = Grid.ToCoefficients();
        using Dense<Real64> scratch = new(3 * Grid.Count, 1);
        for (int j = 0; j < rows.Length; j++)
        {
            cardinals.All[rows[j], j] = 1;
            cardinals.All.Column(j).CopyTo(scratch.All.Column(0));
            cardinals.All.Column(j).Clear();
            ChebyshevGrid.AddMapped(
                scratch.All.Start,
                [.. Enumerable.Repeat(transform.All, Grid.Dimension)],
                cardinals.All.At(0, j),
                scratch.All.Start + Grid.Count
            );
        }

        return (nodes.Subset(rows), cardinals);
    }
}
