namespace RbfGen;

/// <summary>This is the device code of some pairs, and the layout of their points.</summary>
/// <typeparam name="T">The precision.</typeparam>
internal sealed unsafe class PairCode<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>A longer function keeps the device busy by itself, and is compiled for one row of targets.</summary>
    private const int LongestRepeated = 60;

    private readonly KernelPairs pairs;
    private readonly PairWriter writer;
    private readonly double[] origin;

    /// <summary>A target's record holds its coordinates, and then the coefficients of these terms.</summary>
    private readonly List<OpTerm> varying;

    /// <param name="pairs">The kernel and the points.</param>
    /// <param name="ops">The operators, which share the rungs and have an output each.</param>
    /// <param name="shape">How the device likes its work.</param>
    public PairCode(KernelPairs pairs, Op[] ops, WorkShape shape)
    {
        this.pairs = pairs;
        Outputs = ops.Length;
        varying = [.. ops.SelectMany(op => op.Terms).Where(term => term.Variable is not null)];
        origin = Packing<T, T>.Origin(pairs.Centres);

        var trace = new Trace(pairs.Kernel, pairs.Farthest());
        writer = new(trace.Steps, trace.Record(() => Array.ConvertAll(ops, op => Apply(op).Step)));
        Shape = Operations > LongestRepeated ? shape with { Rows = 1 } : shape;
    }

    public WorkShape Shape { get; }

    public int Outputs { get; }

    public int Operations => writer.Operations;

    public int TargetLength => Dimension + varying.Count;

    public int CentreLength => Dimension + (pairs.Scales is null ? 0 : 1);

    public T[] Constants => Numbers.FromDoubles<T>([.. writer.Constants]);

    private int Dimension => pairs.Centres.Dimension;

    /// <summary>Returns the whole program round one of the hand-written loops.</summary>
    public string Source(string loop, int columns)
    {
        string sizes = DeviceSource.Defines(
            ("TARGET", TargetLength),
            ("CENTRE", CentreLength),
            ("OUTPUTS", Outputs),
            ("COLUMNS", columns),
            ("TILE", WorkShape.Tile)
        );
        string tables = pairs.Kernel.IsTabulated ? DeviceSource.Read("Tables") : "";
        return DeviceSource.Program(Shape, T.Bits, sizes, tables, writer.Text, DeviceSource.Read(loop));
    }

    /// <summary>Returns an array of <paramref name="stride"/> numbers for each entry of the targets' records.</summary>
    public T[] Targets(int first, int count, int stride)
    {
        Functionals targets = pairs.Targets;
        var packed = new T[TargetLength * stride];
        for (int k = 0; k < TargetLength; k++)
        {
            Span<T> entries = packed.AsSpan(k * stride, stride);
            for (int i = 0; i < count; i++)
            {
                entries[i] =
                    k < Dimension
                        ? targets.Points.Coordinates(k)[first + i] - origin[k]
                        : targets.Coefficient(varying[k - Dimension], first + i);
            }

            // Spare work items repeat the last target.
            entries[count..].Fill(entries[count - 1]);
        }

        return packed;
    }

    /// <summary>Returns one centre's record after another: its coordinates, and any scale.</summary>
    public T[] Centres(int first, int count)
    {
        var packed = new T[count * CentreLength];
        for (int k = 0; k < CentreLength; k++)
        {
            ReadOnlySpan<double> values = k < Dimension ? pairs.Centres.Coordinates(k) : pairs.Scales;
            double shift = k < Dimension ? origin[k] : 0;
            for (int j = 0; j < count; j++)
            {
                packed[j * CentreLength + k] = values[first + j] - shift;
            }
        }

        return packed;
    }

    /// <summary>Traces the processor's own pair function, on a target and a centre that the device will read.</summary>
    private Traced<T> Apply(Op op)
    {
        PairLayout layout = pairs.Layout;
        bool isOnLine = LineLadder.IsNeeded(pairs.Kernel, op, Dimension);
        VirtualLadder<Traced<T>> ladder = pairs.Kernel.Unrescued<Traced<T>>();
        if (isOnLine)
        {
            ladder = new(LineLadder<Traced<T>, VirtualLadder<Traced<T>>>.Of(pairs.Kernel, ladder));
        }

        var function = new ListedOperator<Traced<T>, VirtualLadder<Traced<T>>>(ladder, op, layout, isOnLine);
        var record = new Traced<T>[layout.Axes + function.Slots];
        var centre = new Traced<T>[layout.CentreLength];
        for (int axis = 0; axis < Dimension; axis++)
        {
            record[axis] = Traced<T>.Input($"target[{axis}]");
            centre[axis] = Traced<T>.Input($"REAL(centre[{axis}])");
        }

        if (layout.Scaled)
        {
            centre[^1] = Traced<T>.Input($"REAL(centre[{Dimension}])");
        }

        fixed (
            Traced<T>* ofTarget = record,
                ofCentre = centre
        )
        {
            var place = new OneCentre<Traced<T>, Traced<T>>(ofCentre);
            function.Prepare(ofTarget + layout.Axes, Array.ConvertAll(op.Terms, Coefficient));
            return function.At(ofTarget, place, function.Square(ofTarget, place), sparesDivider: false);
        }
    }

    private Traced<T> Coefficient(OpTerm term) =>
        term.Variable is null ? term.Constant : Traced<T>.Input($"target[{Dimension + varying.IndexOf(term)}]");
}
