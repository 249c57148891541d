namespace RbfGen;

/// <summary>
/// This is a bilinear form, cell by cell. It is first integrated on the monomials, which are few, and only then carried
/// to the shape functions, one row of the matrix at a time.
/// </summary>
internal sealed class CellForms(CellShapes shapes, CancellationToken cancellation)
{
    /// <summary>For each cell of the test functions, its forms.</summary>
    private readonly List<Form>[] forms = [.. shapes.Cells.Select(_ => new List<Form>())];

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

                    return new(tested.Part, tried.Cells[first], tried.Part, integrals);
                }

                foreach ((int run, Form form) in Workers.Map(rule.RunCount, Integrate, cancellation).Index())
                {
                    Include(forms[tested.Cells[rule.Runs[run]]], form);
                }
            }
        }
    }

    public SparseRows Assemble(bool sorts)
    {
        foreach (List<Form> own in forms)
        {
            own.Sort((a, b) => a.TrialCell.CompareTo(b.TrialCell));
        }

        int count = shapes.Centres.Count;
        int[][] functions = Array.ConvertAll(shapes.Cells, cell => cell.Centres);
        return WeakAssembler.Sum(functions, count, count, AddRow, sorts, cancellation);
    }

    private static void Include(List<Form> known, Form form)
    {
        if (!form.Integrals.AsSpan().ContainsAnyExcept(0))
        {
            return;
        }

        if (
            known.Find(other =>
                (other.Test, other.TrialCell, other.Trial) == (form.Test, form.TrialCell, form.Trial)
            ) is
            { } like
        )
        {
            SmallDense.AddMultiple(1, form.Integrals, like.Integrals);
        }
        else
        {
            known.Add(form);
        }
    }

    /// <summary>Adds a cell's share of the row of one of its functions.</summary>
    [MethodImpl(Jit.Hot)]
    private void AddRow(int cell, int function, RowBuilder row)
    {
        List<Form> own = forms[cell];
        for (int next = 0; next < own.Count; )
        {
            next = AddOnCell(cell, function, next, row);
        }
    }

    /// <summary>Adds the forms, from one on, that have the same trial cell. Returns the number of the next.</summary>
    [MethodImpl(Jit.Hot)]
    private int AddOnCell(int cell, int function, int next, RowBuilder row)
    {
        List<Form> own = forms[cell];
        CellShape test = shapes.Cells[cell];
        int trialCell = own[next].TrialCell;
        CellShape trial = shapes.Cells[trialCell];
        Span<double> entries = stackalloc double[trial.Centres.Length];
        Span<double> shares = stackalloc double[Math.Max(shapes.Monomials.Count, trial.Height(ShapePart.Misfit))];
        entries.Clear();
        int reached = 0;
        for (; next < own.Count && own[next].TrialCell == trialCell; next++)
        {
            Form form = own[next];
            int testWidth = test.Width(form.Test);
            if (function >= testWidth)
            {
                continue;
            }

            // entries += (the function's column of the test matrix)' Integrals (the trial matrix)
            double[] tests = test.Parts[form.Test.Index];
            int height = trial.Height(form.Trial);
            shares[..height].Clear();
            for (int at = function, k = 0; at < tests.Length; at += testWidth, k += height)
            {
                SmallDense.AddMultiple(tests[at], form.Integrals.AsSpan(k, height), shares);
            }

            int width = trial.Width(form.Trial);
            SmallDense.AddCombination(shares[..height], trial.Parts[form.Trial.Index], entries[..width]);
            reached = Math.Max(reached, width);
        }

        for (int j = 0; j < reached; j++)
        {
            row.Add(trial.Centres[j], entries[j]);
        }

        return next;
    }

    /// <summary>
    /// This holds the integrals between the rows of a part of one cell and those of a part of another.
    /// </summary>
    private sealed record Form(ShapePart Test, int TrialCell, ShapePart Trial, double[] Integrals);
}
