namespace RbfGen;

/// <summary>
/// These are the cells of a background grid, cut to fit a domain and its materials. On each, the rules of its volume,
/// its walls and its boundary meet the divergence theorem for polynomials, to rounding.
/// </summary>
internal sealed class CutCells
{
    /// <summary>
    /// A cell's rule is thinned whenever it has this many points for each moment, which bounds the work.
    /// </summary>
    private const int PointsPerMoment = 20;

    private readonly PolytopeRules rules;
    private readonly CancellationToken cancellation;

    /// <param name="nodes">Nodes with a domain. The grid follows their spacing.</param>
    /// <param name="boxSize">The side of a box, in spacings.</param>
    /// <param name="gaussPoints">The rules are exact to the degree of this many Gauss points.</param>
    /// <param name="isAxisymmetric">Whether each point of a rule stands for a ring round the second axis.</param>
    /// <param name="cancellation">Ends the work early.</param>
    public CutCells(NodeSet nodes, double boxSize, int gaussPoints, bool isAxisymmetric, CancellationToken cancellation)
    {
        Domain domain = nodes.Domain!;
        this.cancellation = cancellation;
        Dimension = domain.Dimension;
        rules = new(gaussPoints, isAxisymmetric);
        using var spacing = new NodeSpacing(nodes);
        Facet[] outer = FacetsOf(domain.Region, domain, spacing);
        Facet[] inner = [.. domain.Materials.SelectMany(material => FacetsOf(material.Region, domain, spacing))];
        SpacePart root = new Partitioner(domain, spacing, boxSize, cancellation).Run(
            FacetClusters.Merged([.. outer, .. inner], spacing)
        );
        List<Fragment> fragments = [];
        root.Collect(fragments);

        var boundary = new FacetFinder(domain, outer);
        Contact[] contacts =
        [
            .. Workers
                .Map(fragments.Count, i => ContactsOf(i, fragments[i], boundary, domain), cancellation)
                .SelectMany(own => own),
        ];
        double[] volumes = Workers.Map(fragments.Count, i => PolytopeRules.Volume(fragments[i].Shape), cancellation);
        (int[] cellOf, int[] leaders) = Agglomeration.Of(fragments, volumes, contacts, domain, boxSize);
        Locator = CellLocator.Of(root, cellOf);
        Cells = Gathered(fragments, cellOf, leaders);
        Walls = Shared(contacts, cellOf, new(domain, inner));
        NameBoundary(contacts, cellOf, boundary, new(nodes, boundary));
    }

    public int Dimension { get; }

    public CutCell[] Cells { get; }

    public CellWall[] Walls { get; }

    public CellLocator Locator { get; }

    /// <summary>Gets, for each cell, those of its own material that share a wall with it.</summary>
    public int[][] Neighbours =>
        field ??= Workers.Map(
            Cells.Length,
            cell =>
                Cells[cell]
                    .Walls.Select(wall => Walls[wall].Other(cell))
                    .Where(other => Cells[other].Material == Cells[cell].Material)
                    .ToArray(),
            cancellation
        );

    /// <summary>Gets twice the volume over the surface, with each measured in its own cells' spacings.</summary>
    public double MeanThickness =>
        2
        * Cells.Sum(cell => cell.Volume / Math.Pow(cell.Spacing, Dimension))
        / Cells.Sum(cell =>
            cell.Boundary.Sum(piece => piece.Rule.Sum(point => point.Weight)) / Math.Pow(cell.Spacing, Dimension - 1)
        );

    /// <summary>Gets, for each cell, the first cell of the connected piece of the domain that it is in.</summary>
    public int[] Pieces => field ??= FindPieces();

    /// <summary>Returns the volume of the cube of a cell's spacing, or of the ring that it sweeps.</summary>
    public double SpacingCube(int cell) =>
        Math.Pow(Cells[cell].Spacing, Dimension) * rules.Ring(Cells[cell].Frame.Origin);

    public bool IsInterface(CellWall wall) => Cells[wall.First].Material != Cells[wall.Second].Material;

    private int[] FindPieces()
    {
        int[] pieces = [.. Enumerable.Repeat(-1, Cells.Length)];
        for (int first = 0; first < pieces.Length; first++)
        {
            Queue<int> open = new([first]);
            while (open.TryDequeue(out int cell))
            {
                if (pieces[cell] < 0)
                {
                    pieces[cell] = first;
                    Cells[cell].Walls.ForEach(wall => open.Enqueue(Walls[wall].Other(cell)));
                }
            }
        }

        return pieces;
    }

    private Facet[] FacetsOf(Region region, Domain domain, NodeSpacing spacing)
    {
        Face[] faces = Face.AllOf(domain, region);
        List<Facet> Cover(int face) => new Faceting(faces[face], Dimension, spacing.Near).Run();
        return [.. Workers.Map(faces.Length, Cover, cancellation).SelectMany(facets => facets)];
    }

    /// <summary>Returns a fragment's contacts with the outside, and with the fragments after it.</summary>
    private static List<Contact> ContactsOf(int number, Fragment fragment, FacetFinder boundary, Domain domain)
    {
        List<Contact> contacts = [];
        List<(Vec[] Corners, int Fragment)> pieces = [];
        foreach (PolytopeSide side in fragment.Shape.Sides)
        {
            pieces.Clear();
            side.Beyond?.Touching(side.Corners, side.Normal, domain.Rounding, pieces);
            if (pieces.TrueForAll(piece => piece.Fragment < 0))
            {
                contacts.Add(new(side.Corners, side.Normal, number, -1, fragment.Box.Sag));
                continue;
            }

            foreach ((Vec[] corners, int other) in pieces)
            {
                bool isBoundary = other < 0 || (boundary.HasSlit && boundary.IsSlit(corners));
                if (isBoundary || other > number)
                {
                    contacts.Add(new(corners, side.Normal, number, isBoundary ? -1 : other, fragment.Box.Sag));
                }
            }
        }

        return contacts;
    }

    private CutCell[] Gathered(List<Fragment> fragments, int[] cellOf, int[] leaders)
    {
        ILookup<int, Polytope> shapes = Enumerable
            .Range(0, cellOf.Length)
            .ToLookup(i => cellOf[i], i => fragments[i].Shape);
        var moments = new Monomials(Dimension, rules.Degree);
        var cells = new CutCell[leaders.Length];

        void Gather(int cell, RuleThinning thinning)
        {
            List<RulePoint> rule = [];
            foreach (Polytope shape in shapes[cell])
            {
                if (rule.Count > PointsPerMoment * moments.Count)
                {
                    rule = thinning.Thin(rule, CellFrame.Of(rule, Dimension));
                }

                rules.AddVolume(shape, rule);
            }

            var frame = CellFrame.Of(rule, Dimension);
            Vec lower = shapes[cell].Select(shape => shape.Lower).Aggregate(Vec.Min);
            Vec upper = shapes[cell].Select(shape => shape.Upper).Aggregate(Vec.Max);
            Fragment leader = fragments[leaders[cell]];
            cells[cell] = new(
                leader.Material,
                leader.Box.Spacing,
                lower,
                upper,
                frame,
                [.. thinning.Thin(rule, frame)]
            );
        }

        Workers.For(cells.Length, () => new RuleThinning(moments), Gather, cancellation);
        return cells;
    }

    private CellWall[] Shared(Contact[] contacts, int[] cellOf, FacetFinder interfaces)
    {
        Dictionary<(int First, int Second), List<RulePoint>> shared = [];
        foreach (Contact contact in contacts.Where(contact => contact.Second >= 0 && contact.Area > 0))
        {
            int from = cellOf[contact.First];
            int to = cellOf[contact.Second];
            if (from != to && Math.Min(from, to) >= 0)
            {
                (int, int) pair = (Math.Min(from, to), Math.Max(from, to));
                shared.TryAdd(pair, []);
                bool isInterface = Cells[from].Material != Cells[to].Material;
                int facing = isInterface
                    ? interfaces.FacingBetween(Polytope.Mean(contact.Corners), contact.Normal, contact.Sag)
                    : 1;
                rules.AddSide(contact.Corners, contact.Normal * (from < to ? 1 : -1), facing, shared[pair]);
            }
        }

        CellWall[] walls = [.. shared.Select(wall => new CellWall(wall.Key.First, wall.Key.Second, [.. wall.Value]))];
        foreach ((int number, CellWall wall) in walls.Index())
        {
            Cells[wall.First].Walls.Add(number);
            Cells[wall.Second].Walls.Add(number);
        }

        return walls;
    }

    private void NameBoundary(Contact[] contacts, int[] cellOf, FacetFinder facets, BoundaryNames names)
    {
        // A contact with a flake that was dropped is boundary too, whichever of the two came first.
        Contact FromCell(Contact contact) =>
            cellOf[contact.First] < 0 && contact.Second >= 0
                ? contact with
                {
                    Normal = contact.Normal * -1,
                    First = contact.Second,
                    Second = contact.First,
                }
                : contact;

        ILookup<int, Contact> outer = contacts
            .Select(FromCell)
            .Where(contact => (contact.Second < 0 || cellOf[contact.Second] < 0) && contact.Area > 0)
            .ToLookup(contact => cellOf[contact.First]);

        (Contact Polygon, Facet Facet, string[] Names) Describe(Contact polygon)
        {
            Vec middle = Polytope.Mean(polygon.Corners);
            Facet facet = facets.OnBoundary(middle, polygon.Normal, polygon.Sag);
            return (polygon, facet, names.At(facet, middle));
        }

        var described = Workers.Map(Cells.Length, cell => outer[cell].Select(Describe).ToArray(), cancellation);

        void Name(int cell)
        {
            // The end of a name is sought only where the cell or one beside it has different ones.
            var around = Cells[cell]
                .Walls.SelectMany(wall => described[Walls[wall].Other(cell)])
                .Concat(described[cell]);
            bool isPlain =
                described[cell] is [var first, ..] && around.All(other => other.Names.SequenceEqual(first.Names));
            foreach ((Contact polygon, Facet facet, string[] atMiddle) in described[cell])
            {
                foreach (
                    (Vec[] corners, string[] own) in isPlain ? [(polygon.Corners, atMiddle)] : names.Pieces(polygon)
                )
                {
                    BoundaryPiece piece = Cells[cell].BoundaryNamed(own);
                    rules.AddSide(corners, polygon.Normal, FacetFinder.Facing(facet, polygon.Normal), piece.Rule);
                    piece.Facets.AddRange(Enumerable.Repeat(facet, piece.Rule.Count - piece.Facets.Count));
                }
            }
        }

        Workers.For(Cells.Length, Name, cancellation);
    }
}
