namespace RbfGen;

/// <summary>
/// This is a bilinear form, cell by cell. It is first integrated on the monomials, which are few, and only then carried
/// to the shape functions, one row of the matrix at a time.
/// </summary>
internal sealed class CellForms(CellShapes shapes, int fields, CancellationToken cancellation)
{
    /// <summary>The forms of the test functions of each field in each cell, field by field.</summary>
    private readonly List<Form>[] forms =
    [
        .. Enumerable.Range(0, fields * shapes.Cells.Length).Select(_ => new List<Form>()),
    ];

    /// <summary>Adds the integral of a test operator times a multiple of a trial operator, on one rule.</summary>
    public void Add(CellOperator test, CellOperator trial, double weight, double[]? coefficients)
    {
        CellRule rule = test.Rule;
        foreach (CellTerm tested in test.Terms)
        {
            foreach (CellTerm tried in trial.Terms)
            {
                [MethodImpl(Jit.Hot)]
                Form Integrate(int run)
                {
                    int first = rule.Runs[run];
                    Span<double> tests = stackalloc double[shapes.Cells[tested.Cells[first]].Height(tested.Part)];
                    Span<double> trials = stackalloc double[shapes.Cells[tried.Cells[first]].Height(tried.Part)];
                    var integrals = new double[tests.Length * trials.Length];
                    for (int i = first; i < rule.Runs[run + 1]; i++)
                    {
                        double factor = weight * rule.Weights[i] * tested.At(i) * tried.At(i) * (coefficients?[i] ?? 1);
                        if (factor != 0)
                        {
                            test.BasisAt(tested, run, i, tests);
                            trial.BasisAt(tried, run, i, trials);
                            SmallDense.AddOuter(integrals, factor, tests, trials);
                        }
                    }

                    return new(tested.Part, trial.Field, tried.Cells[first], tried.Part, integrals);
                }

                foreach ((int run, Form form) in Workers.Map(rule.RunCount, Integrate, cancellation).Index())
                {
                    Include(forms[test.Field * shapes.Cells.Length + tested.Cells[rule.Runs[run]]], form);
                }
            }
        }
    }

    public SparseRows Assemble(bool sorts)
    {
        foreach (List<Form> own in forms)
        {
            own.Sort(
                (a, b) =>
                    (a.TrialField, a.TrialCell, a.Trial.Index, a.Test.Index).CompareTo(
                        (b.TrialField, b.TrialCell, b.Trial.Index, b.Test.Index)
                    )
            );
        }

        int count = shapes.Centres.Count;
        int[][] functions =
        [
            .. Enumerable
                .Range(0, fields)
                .SelectMany(field =>
                    shapes.Cells.Select(cell => Array.ConvertAll(cell.Centres, centre => field * count + centre))
                ),
        ];
        return WeakAssembler.Sum(functions, fields * count, fields * count, AddRow, sorts, cancellation);
    }

    [MethodImpl(Jit.Hot)]
    private static void Include(List<Form> known, Form form)
    {
        if (!form.Integrals.AsSpan().ContainsAnyExcept(0))
        {
            return;
        }

        foreach (Form other in known)
        {
            if (other.Test == form.Test && other.Trial == form.Trial && other.HasTrialsOf(form))
            {
                SmallDense.AddMultiple(1, form.Integrals, other.Integrals);
                return;
            }
        }

        known.Add(form);
    }

    /// <summary>Adds a cell's share of the row of one of its functions, in one field.</summary>
    [MethodImpl(Jit.Hot)]
    private void AddRow(int owner, int function, RowBuilder row)
    {
        List<Form> own = forms[owner];
        CellShape test = shapes.Cells[owner % shapes.Cells.Length];
        for (int next = 0; next < own.Count; )
        {
            next = AddOnCell(own, test, function, next, row);
        }
    }

    /// <summary>
    /// Adds the forms, from one on, that have the same trial field and cell. Returns the number of the next.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private int AddOnCell(List<Form> own, CellShape test, int function, int next, RowBuilder row)
    {
        Form first = own[next];
        CellShape trial = shapes.Cells[first.TrialCell];
        Span<double> entries = stackalloc double[trial.Centres.Length];
        Span<double> room = stackalloc double[Math.Max(shapes.Monomials.Count, trial.Height(ShapePart.Misfit))];
        entries.Clear();
        int reached = 0;
        while (next < own.Count && own[next].HasTrialsOf(first))
        {
            // entries += (the function's column of the test matrices)' Integrals (the trial matrix)
            ShapePart part = own[next].Trial;
            Span<double> shares = room[..trial.Height(part)];
            shares.Clear();
            for (; next < own.Count && own[next].HasTrialsOf(first) && own[next].Trial == part; next++)
            {
                AddShares(own[next], test, function, shares);
            }

            if (shares.ContainsAnyExcept(0))
            {
                SmallDense.AddCombination(shares, trial.Parts[part.Index], entries[..trial.Width(part)]);
                reached = Math.Max(reached, trial.Width(part));
            }
        }

        int start = first.TrialField * shapes.Centres.Count;
        for (int j = 0; j < reached; j++)
        {
            row.Add(start + trial.Centres[j], entries[j]);
        }

        return next;
    }

    [MethodImpl(Jit.Inline)]
    private static void AddShares(Form form, CellShape test, int function, Span<double> shares)
    {
        int width = test.Width(form.Test);
        double[] tests = test.Parts[form.Test.Index];
        for (int at = function, k = 0; function < width && at < tests.Length; at += width, k += shares.Length)
        {
            SmallDense.AddMultiple(tests[at], form.Integrals.AsSpan(k, shares.Length), shares);
        }
    }

    /// <summary>
    /// This holds the integrals between the rows of a part of one cell and those of a part of another.
    /// </summary>
    private sealed record Form(ShapePart Test, int TrialField, int TrialCell, ShapePart Trial, double[] Integrals)
    {
        public bool HasTrialsOf(Form other) => TrialField == other.TrialField && TrialCell == other.TrialCell;
    }
}
