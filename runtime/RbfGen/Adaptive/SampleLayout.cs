namespace RbfGen;

/// <summary>
/// This is a place to sample, in a box whose first cells have the size 1: the middle of a cell, or of one of its faces,
/// edges or corners.
/// </summary>
/// <param name="Middle">The middle, in exact binary fractions.</param>
/// <param name="Width">The cell's size.</param>
/// <param name="Axes">Bit k is set if it extends along axis k.</param>
internal readonly record struct Slot(Vec Middle, double Width, int Axes);

/// <summary>
/// This says where an <see cref="AdaptiveSampler"/> starts, and where it looks next. The domain's bounding box is
/// mapped to a cube.
/// </summary>
internal sealed class SampleLayout(Domain domain)
{
    /// <summary>The narrowest cell, as a share of the first.</summary>
    private const double Finest = 1.0 / (1 << 24);

    /// <summary>
    /// A slot's point may move just under a whole width on a line, and just under half of one otherwise.
    /// </summary>
    private const double ReachOnLine = 0.999,
        ReachInCell = 0.499;

    /// <summary>The distance's gradient is a difference over this share of a slot.</summary>
    private const double SlopeStep = 1e-4;

    private const int MostProjections = 8;

    private readonly Dictionary<Slot, Vec?> places = [];

    public int Dimension => domain.Dimension;

    public int Cells =>
        Dimension switch
        {
            1 => 12,
            2 => 8,
            _ => 4,
        };

    public Frame Frame =>
        new(
            [.. domain.Lower],
            Op.Diagonal([.. Axes.Select(axis => Cells / (domain.Upper[axis] - domain.Lower[axis]))])
        );

    private IEnumerable<int> Axes => Enumerable.Range(0, Dimension);

    /// <summary>
    /// Lists the first slots. On a line, the cells' ends, after those that were moved onto the domain's. Otherwise
    /// their middles, and those of the box's faces, edges and corners.
    /// </summary>
    public IEnumerable<Slot> First()
    {
        if (Dimension == 1)
        {
            IEnumerable<Slot> ends = Enumerable.Range(0, Cells + 1).Select(i => new Slot(new(i, 0, 0), 1, 1));
            return ends.Where(slot => Place(slot) is not null).OrderBy(slot => Place(slot) == slot.Middle);
        }

        // The cells -1 and Cells stand for the box's faces, along which a slot has no extent.
        Slot Moved(Slot slot, int axis, int cell)
        {
            int extent = cell >= 0 && cell < Cells ? 1 << axis : 0;
            return new(slot.Middle + Unit(axis) * Math.Clamp(cell + 0.5, 0, Cells), 1, slot.Axes | extent);
        }

        IEnumerable<Slot> slots = [new(default, 1, 0)];
        foreach (int axis in Axes)
        {
            slots = slots.SelectMany(slot => Enumerable.Range(-1, Cells + 2).Select(cell => Moved(slot, axis, cell)));
        }

        return slots.SelectMany(slot => Usable(slot, 2));
    }

    /// <summary>
    /// Returns, for each centre, the slots that would refine it: on a line the middles of its gaps, and otherwise those
    /// of its sub-cells.
    /// </summary>
    public Slot[][] Candidates(IReadOnlyList<Slot> centres)
    {
        if (Dimension > 1)
        {
            return [.. centres.Select(centre => Parts(centre).SelectMany(part => Usable(part, 1)).ToArray())];
        }

        double[] x = [.. centres.Select(centre => Place(centre)!.Value.X).Order()];
        Slot GapBefore(int end) => new(new((x[end - 1] + x[end]) / 2, 0, 0), (x[end] - x[end - 1]) / 2, 1);
        Slot[] GapsBeside(Slot centre)
        {
            int i = Array.BinarySearch(x, Place(centre)!.Value.X);
            IEnumerable<Slot> gaps = new[] { i, i + 1 }.Where(end => end > 0 && end < x.Length).Select(GapBefore);
            return [.. gaps.Where(gap => gap.Width >= Finest && domain.Contains(InDomain(gap.Middle)))];
        }

        return [.. centres.Select(GapsBeside)];
    }

    /// <summary>
    /// Returns the middle itself; or the nearest point of the boundary, if that is within half a cell, or on a line a
    /// whole one; or null.
    /// </summary>
    public Vec? Place(Slot slot)
    {
        if (!places.TryGetValue(slot, out Vec? place))
        {
            place = Placed(slot);
            places[slot] = place;
        }

        return place;
    }

    public Point InDomain(Vec u) =>
        new([.. Axes.Select(axis => double.Lerp(domain.Lower[axis], domain.Upper[axis], u[axis] / Cells))]);

    private static Vec Unit(int axis) => new(axis == 0 ? 1 : 0, axis == 1 ? 1 : 0, axis == 2 ? 1 : 0);

    private IEnumerable<Slot> Parts(Slot slot)
    {
        if (slot.Axes == 0 || slot.Width <= Finest)
        {
            return [];
        }

        return Axes.Where(axis => (slot.Axes >> axis & 1) == 1)
            .Aggregate(new[] { slot with { Width = slot.Width / 2 } }.AsEnumerable(), (parts, axis) =>
                parts.SelectMany(part =>
                    new[] { -0.5, 0.5 }.Select(side =>
                        part with
                        {
                            Middle = part.Middle + Unit(axis) * (side * part.Width),
                        }
                    )
                )
            );
    }

    /// <summary>A cell with no place of its own may have parts that do.</summary>
    private IEnumerable<Slot> Usable(Slot slot, int depth)
    {
        if (Place(slot) is not null)
        {
            return [slot];
        }

        return depth == 0 ? [] : Parts(slot).SelectMany(part => Usable(part, depth - 1));
    }

    private Vec? Placed(Slot slot)
    {
        bool isInside = domain.Contains(InDomain(slot.Middle));
        if (slot.Axes != (1 << Dimension) - 1 || (Dimension == 1 && isInside))
        {
            return isInside ? slot.Middle : null;
        }

        // Newton's method on the signed distance, which need not be exact.
        Vec u = slot.Middle;
        double step = SlopeStep * slot.Width;
        double reach = (Dimension == 1 ? ReachOnLine : ReachInCell) * slot.Width;
        for (int round = 0; round < MostProjections && (u - slot.Middle).Length < reach; round++)
        {
            double distance = domain.SignedDistance(InDomain(u));
            Vec slope = Axes.Aggregate(default(Vec), (sum, axis) =>
                sum + Unit(axis) * ((domain.SignedDistance(InDomain(u + Unit(axis) * step)) - distance) / step)
            );
            if (Math.Abs(distance) <= domain.WideTolerance / 2 || !(slope.Length > 0))
            {
                return domain.Contains(InDomain(u)) ? u : null;
            }

            u -= slope * (distance / Vec.Dot(slope, slope));
        }

        return isInside ? slot.Middle : null;
    }
}
