namespace RbfGen;

/// <summary>These are the unknowns that one dense elimination removes, and the later ones that it changes.</summary>
internal sealed class Front(int[] own, Front[] children) : IDisposable
{
    public int[] Own { get; set; } = own;

    public Front[] Children => children;

    public int[] Border { get; set; } = [];

    public int Size => Own.Length + Border.Length;

    public double Work => 1 + (double)Size * Size * Own.Length;

    /// <summary>Gets the own columns of the factors.</summary>
    public Dense<Real64>? Factor { get; set; }

    /// <summary>Gets, for LU, the own rows to the right of those columns.</summary>
    public Dense<Real64>? Right { get; set; }

    public int[] Pivots { get; set; } = [];

    /// <summary>Gets the whole front, until its parent has taken the Schur complement from it.</summary>
    public Dense<Real64>? Update { get; set; }

    /// <summary>This front and all below it, children first.</summary>
    public IEnumerable<Front> Subtree => children.SelectMany(child => child.Subtree).Append(this);

    /// <summary>
    /// Starts the front's matrix from its children's Schur complements, and notes each unknown's place in it.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public unsafe Block<Real64> Open(int[] places, bool lowerOnly)
    {
        for (int i = 0; i < Size; i++)
        {
            places[this[i]] = i;
        }

        Update = Dense<Real64>.Zero(Size, Size);
        Block<Real64> dense = Update.All;
        foreach (Front child in children)
        {
            Block<Real64> update = child.Update!.All[child.Own.Length.., child.Own.Length..];
            int[] at = Array.ConvertAll(child.Border, unknown => places[unknown]);
            for (int j = 0; j < at.Length; j++)
            {
                Real64* to = dense.At(0, at[j]);
                Real64* from = update.At(0, j);
                for (int i = lowerOnly ? j : 0; i < at.Length; i++)
                {
                    to[at[i]] += from[i];
                }
            }

            child.Update.Dispose();
        }

        return dense;
    }

    public int this[int place] => place < Own.Length ? Own[place] : Border[place - Own.Length];

    /// <summary>Copies this front's rows of <paramref name="all"/> to <paramref name="local"/>, or back.</summary>
    [MethodImpl(Jit.Hot)]
    public void Exchange(Block<Real64> all, Block<Real64> local, bool gather)
    {
        for (int j = 0; j < all.Columns; j++)
        {
            for (int i = 0; i < Size; i++)
            {
                if (gather)
                {
                    local[i, j] = all[this[i], j];
                }
                else
                {
                    all[this[i], j] = local[i, j];
                }
            }
        }
    }

    public void Dispose()
    {
        Factor?.Dispose();
        Right?.Dispose();
        Update?.Dispose();
    }
}

/// <summary>
/// This is a fill-reducing order for unknowns that sit at points: nested dissection along the coordinates.
/// </summary>
internal sealed class Dissection : IDisposable
{
    private const int LeafSize = 64;
    private readonly SparseRows graph;
    private readonly int[] marks;
    private readonly CancellationToken cancellation;

    /// <param name="graph">A symmetric pattern of the sites.</param>
    /// <param name="points">Where the sites are.</param>
    /// <param name="members">
    /// A row for each site, whose columns are its unknowns. They stay in one front. By default a site is an unknown.
    /// </param>
    /// <param name="cancellation">Ends the work early.</param>
    public Dissection(SparseRows graph, PointSet points, SparseRows? members, CancellationToken cancellation)
    {
        this.graph = graph;
        marks = new int[graph.RowCount];
        this.cancellation = cancellation;
        Root = Dissect(
            points,
            [.. Enumerable.Range(0, graph.RowCount)],
            Math.Max(8, (int)((long)LeafSize * graph.RowCount / Math.Max(1, members?.Columns.Length ?? graph.RowCount)))
        );
        Fronts = [.. Root.Subtree];
        int[] sites = [.. Fronts.SelectMany(front => front.Own)];
        int[] steps = new int[sites.Length];
        for (int i = 0; i < sites.Length; i++)
        {
            steps[sites[i]] = i;
        }

        // A front's border is every later site that it, or a front below it, touches.
        int step = 0,
            stamp = 1;
        foreach (Front front in Fronts)
        {
            cancellation.ThrowIfCancellationRequested();
            step += front.Own.Length;
            stamp += 1;
            List<int> later = [];
            Array.ForEach(front.Own, site => Touch(graph.ColumnsOf(site), steps, step, stamp, later));
            Array.ForEach(front.Children, child => Touch(child.Border, steps, step, stamp, later));
            later.Sort();
            front.Border = [.. later.Select(site => sites[site])];
        }

        foreach (Front front in members is null ? [] : Fronts)
        {
            int[] Unknowns(int[] chosen) => [.. chosen.SelectMany(site => members!.ColumnsOf(site).ToArray())];
            (front.Own, front.Border) = (Unknowns(front.Own), Unknowns(front.Border));
        }
    }

    public Front Root { get; }

    /// <summary>Gets the fronts, in the order of elimination.</summary>
    public Front[] Fronts { get; }

    /// <summary>Returns the memory of a factorisation that keeps this many triangles.</summary>
    public double Bytes(int triangles) =>
        8
        * (
            triangles * Fronts.Sum(front => (double)front.Size * front.Own.Length)
            + 3 * Fronts.Max(front => (double)front.Size * front.Size)
        );

    /// <summary>
    /// Eliminates every front, the lower subtrees side by side. The work gets a table of places that holds -1 for all
    /// but its front.
    /// </summary>
    public bool Eliminate(
        int unknowns,
        bool lowerOnly,
        Func<Front, Block<Real64>, int[], bool> work,
        ProgressMonitor monitor
    )
    {
        double total = Fronts.Sum(front => front.Work);
        double done = 0;
        bool sound = true;
        var gate = new Lock();
        void Run(IEnumerable<Front> fronts, int[] places)
        {
            foreach (Front front in fronts.TakeWhile(_ => sound))
            {
                bool eliminated = work(front, front.Open(places, lowerOnly), places);
                Array.ForEach([.. front.Own, .. front.Border], unknown => places[unknown] = -1);
                lock (gate)
                {
                    sound &= eliminated;
                    done += front.Work;
                    monitor.Report(done / total);
                }
            }
        }

        int[] Places() => [.. Enumerable.Repeat(-1, unknowns)];
        Front[] subtrees = [.. Root.Children.SelectMany(child => child.Children).SelectMany(child => child.Children)];
        Workers.For(subtrees.Length, Places, (i, places) => Run(subtrees[i].Subtree, places), monitor.Cancellation);
        Run(Fronts.Where(front => front.Update is null), Places());
        Root.Update?.Dispose();
        return sound;
    }

    /// <summary>Visits the fronts forwards and then backwards, with their rows of b.</summary>
    public void Sweep(Block<Real64> b, Action<Front, Block<Real64>, Block<Real64>, bool> substitute)
    {
        using var work = new Dense<Real64>(Fronts.Max(front => front.Size), b.Columns);
        for (int i = 0; i < 2 * Fronts.Length; i++)
        {
            Front front = Fronts[Math.Min(i, 2 * Fronts.Length - 1 - i)];
            front.Exchange(b, work.All, gather: true);
            substitute(
                front,
                work.All[..front.Own.Length, ..],
                work.All[front.Own.Length..front.Size, ..],
                i < Fronts.Length
            );
            front.Exchange(b, work.All, gather: false);
        }

        GC.KeepAlive(this);
    }

    public void Dispose() => Array.ForEach(Fronts, front => front.Dispose());

    [MethodImpl(Jit.Hot)]
    private void Touch(ReadOnlySpan<int> sites, int[] steps, int first, int stamp, List<int> later)
    {
        foreach (int site in sites)
        {
            if (steps[site] >= first && marks[site] != stamp)
            {
                marks[site] = stamp;
                later.Add(steps[site]);
            }
        }
    }

    /// <summary>The separator is the part of the lower half that touches the upper half.</summary>
    private Front Dissect(PointSet points, int[] sites, int leafSize)
    {
        if (sites.Length <= leafSize)
        {
            return new(sites, []);
        }

        cancellation.ThrowIfCancellationRequested();
        PointSet part = points.Subset(sites);
        Array.Sort(part.Coordinates(Enumerable.Range(0, part.Dimension).MaxBy(part.Extent)).ToArray(), sites);
        int[] upper = sites[(sites.Length / 2)..];
        Array.ForEach(upper, site => marks[site] = 1);
        ILookup<bool, int> lower = sites.Take(sites.Length / 2).ToLookup(TouchesMarked);
        Array.ForEach(upper, site => marks[site] = 0);
        return new([.. lower[true]], [Dissect(points, [.. lower[false]], leafSize), Dissect(points, upper, leafSize)]);
    }

    [MethodImpl(Jit.Hot)]
    private bool TouchesMarked(int site)
    {
        foreach (int other in graph.ColumnsOf(site))
        {
            if (marks[other] == 1)
            {
                return true;
            }
        }

        return false;
    }
}
