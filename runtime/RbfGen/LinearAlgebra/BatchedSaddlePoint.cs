namespace RbfGen;

/// <summary>
/// This class solves small systems A w + P c = f, P' w = g, one in each SIMD lane. The method is that of
/// <see cref="SaddlePoint{T}"/>, but nothing pivots, so all lanes take the same steps. A lane that would have needed a
/// pivot is reported, and is left to that class.
/// </summary>
internal sealed unsafe class BatchedSaddlePoint<V> : IDisposable
    where V : unmanaged, ILanes<V>
{
    /// <summary>A Cholesky pivot below this share of the largest diagonal entry has lost too many digits.</summary>
    private const double SmallestPivot = 1e-12;

    private readonly int n,
        m,
        end;
    private readonly Buffer<V> memory;

    /// <summary>
    /// The rows of A and of R'. Then the reflectors V, the Y with Q' A Q = A - V Y' - Y V', and V again, so that
    /// (V Y) starts at <see cref="v"/> and (Y V) at <see cref="y"/>.
    /// </summary>
    private readonly V* a,
        r,
        v,
        y;

    public BatchedSaddlePoint(int size, int constraints)
    {
        // The register tiles are 4 x 4, so the null space and the reflectors are padded with rows that do nothing.
        n = size;
        m = constraints;
        end = constraints + Workers.ChunkCount(size - constraints, 4) * 4;
        Step = (end + 3) | 1;
        memory = new Buffer<V>((long)(end + 3 * m + 8) * Step + m * m).Cleared();
        a = memory.Pointer;
        r = a + (end + 4) * Step;
        v = r + m * m;
        y = v + m * Step;
    }

    /// <summary>Gets the distance from one row to the next, in vectors.</summary>
    public int Step { get; }

    /// <summary>Gets the smallest pivot over the largest entry, which shows how many digits were lost.</summary>
    public V PivotRatio { get; private set; }

    /// <summary>Returns where the caller writes row i of A, up to the diagonal.</summary>
    public V* Row(int i) => a + i * Step;

    /// <summary>Returns where the caller writes column k of P.</summary>
    public V* Constraint(int k) => v + k * Step;

    /// <summary>Returns the length of column k of P, once the columns before it are taken out.</summary>
    public V Independence(int k) => V.Abs(1 / r[k * m + k]);

    /// <summary>Factors, and returns the mask of the lanes whose projected matrix is safely definite.</summary>
    [MethodImpl(Jit.Hot)]
    public uint Factor()
    {
        Reflect();
        Project();
        V largest = 0;
        V smallest = double.PositiveInfinity;
        for (int i = m; i < n; i++)
        {
            largest = Real.Max(largest, V.Abs(Row(i)[i]) + V.Abs(Row(i)[0]));
        }

        for (int i = n; i < end; i++)
        {
            new Span<V>(Row(i), i).Clear();
            Row(i)[i] = largest;
        }

        for (int j = m; j < end; j += 4)
        {
            for (int i = j; i < end; i += 4)
            {
                Subtract<Across, Across>(Row(i) + j, v + i, y + j, 2 * m);
                Subtract<Along, Along>(Row(i) + j, Row(i) + m, Row(j) + m, j - m);
            }

            smallest = Panel(j, smallest, ref largest);
        }

        PivotRatio = n == m ? 1 : smallest / largest;
        return n == m ? Simd.All<V>() : V.Less(largest * SmallestPivot, smallest);
    }

    /// <summary>
    /// Overwrites f with w. <paramref name="g"/> is read if <paramref name="constrained"/>; otherwise it counts as 0
    /// and receives c.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void Solve(V* f, V* g, bool constrained)
    {
        for (int k = 0; k < m; k++)
        {
            Apply(k, f);
        }

        if (constrained)
        {
            // R' u = g, and f2 loses B21 u.
            for (int k = 0; k < m; k++)
            {
                f[k] = (g[k] - Dot(r + k * m, f, k)) * r[k * m + k];
            }

            for (int k = 0; k < 2 * m; k++)
            {
                AddMultiple(Dot(y + k * Step, f, m), v + k * Step + m, f + m, n - m);
            }

            for (int i = m; i < n; i++)
            {
                f[i] -= Dot(Row(i), f, m);
            }
        }

        for (int i = m; i < n; i++)
        {
            f[i] = (f[i] - Dot(Row(i) + m, f + m, i - m)) * Row(i)[i];
        }

        for (int i = n - 1; i >= m; i--)
        {
            f[i] *= Row(i)[i];
            AddMultiple(-f[i], Row(i) + m, f + m, i - m);
        }

        if (!constrained)
        {
            // R c = f1 - B21' v.
            for (int i = m; i < n; i++)
            {
                AddMultiple(-f[i], Row(i), f, m);
            }

            for (int k = 0; k < 2 * m; k++)
            {
                AddMultiple(Dot(v + k * Step + m, f + m, n - m), y + k * Step, f, m);
            }

            for (int k = m - 1; k >= 0; k--)
            {
                g[k] = f[k] * r[k * m + k];
                AddMultiple(-g[k], r + k * m, f, k);
                f[k] = 0;
            }
        }

        for (int k = m - 1; k >= 0; k--)
        {
            Apply(k, f);
        }
    }

    public void Dispose() => memory.Dispose();

    /// <summary>
    /// Factors the constraints: P = Q R, with reflectors I - v v'. The diagonal of R is kept as reciprocals.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void Reflect()
    {
        for (int k = 0; k < m; k++)
        {
            V* column = Constraint(k);
            for (int j = 0; j < k; j++)
            {
                Apply(j, column);
                r[k * m + j] = column[j];
                column[j] = 0;
            }

            V length = V.Sqrt(Dot(column + k, column + k, n - k));
            length = V.IfLess(column[k], 0, -length, length);
            r[k * m + k] = -1 / length;
            column[k] += length;
            V scale = V.InverseSqrt(length * column[k]);
            for (int i = k; i < n; i++)
            {
                column[i] *= scale;
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Project()
    {
        // Y starts as -A V. Up to its diagonal tile a row of A is read along, and beyond it down the columns.
        new Span<V>(y, (m + 4) * Step).Clear();
        for (int i = 0; i < n && m > 0; i += 4)
        {
            V* tile = Row(i) + i;
            V* second = tile + Step;
            V* third = second + Step;
            V* fourth = third + Step;
            tile[1] = second[0];
            tile[2] = third[0];
            tile[3] = fourth[0];
            second[2] = third[1];
            second[3] = fourth[1];
            third[3] = fourth[2];
            for (int k = 0, next = Math.Min(n, i + 4); k < m; k += 4)
            {
                int below = Math.Max(k, next);
                Subtract<Along, Along>(y + k * Step + i, Constraint(k) + k, Row(i) + k, next - k);
                Subtract<Along, Across>(y + k * Step + i, Constraint(k) + below, Row(below) + i, n - below);
            }
        }

        for (int k = 0; k < m; k++)
        {
            V* yk = y + k * Step;
            V* vk = Constraint(k);
            V* copy = yk + m * Step;
            for (int j = 0; j < k; j++)
            {
                V* yj = y + j * Step;
                V* vj = Constraint(j);
                V alongV = Dot(yj + k, vk + k, n - k);
                V alongY = Dot(vj + k, vk + k, n - k);
                for (nint i = 0, count = n; i < count; i++)
                {
                    yk[i] = V.Fma(alongV, vj[i], V.Fma(alongY, yj[i], yk[i]));
                }
            }

            V half = 0.5 * Dot(yk + k, vk + k, n - k);
            for (nint i = 0, count = n; i < count; i++)
            {
                yk[i] = V.Fma(half, vk[i], -yk[i]);
                copy[i] = vk[i];
            }

            new Span<V>(yk + n, end - n).Clear();
            new Span<V>(copy + n, end - n).Clear();
        }
    }

    /// <summary>Finishes four columns of the Cholesky factor. Its diagonal is kept as reciprocals.</summary>
    [MethodImpl(Jit.Hot)]
    private V Panel(int j, V smallest, ref V largest)
    {
        for (int column = j; column < j + 4; column++)
        {
            V* row = Row(column);
            for (int k = j; k < column; k++)
            {
                row[k] = (row[k] - Dot(row + j, Row(k) + j, k - j)) * Row(k)[k];
            }

            V pivot = row[column] - Dot(row + j, row + j, column - j);
            smallest = V.IfLess(pivot, smallest, pivot, V.IfLess(0, pivot, smallest, -1));
            largest = Real.Max(largest, pivot);
            row[column] = V.InverseSqrt(pivot);
        }

        V* d0 = Row(j) + j;
        V* d1 = d0 + Step;
        V* d2 = d1 + Step;
        V* d3 = d2 + Step;
        for (V* row = d3 + Step, last = Row(n); row < last; row += Step)
        {
            V x0 = row[0] * d0[0];
            V x1 = V.Fnma(x0, d1[0], row[1]) * d1[1];
            V x2 = V.Fnma(x1, d2[1], V.Fnma(x0, d2[0], row[2])) * d2[2];
            (row[0], row[1], row[2], row[3]) = (
                x0,
                x1,
                x2,
                V.Fnma(x2, d3[2], V.Fnma(x1, d3[1], V.Fnma(x0, d3[0], row[3]))) * d3[3]
            );
        }

        return smallest;
    }

    [MethodImpl(Jit.Inline)]
    private void Apply(int k, V* x) =>
        AddMultiple(-Dot(Constraint(k) + k, x + k, n - k), Constraint(k) + k, x + k, n - k);

    [MethodImpl(Jit.Inline)]
    private static V Dot(V* x, V* z, nint count)
    {
        V even = default,
            odd = default;
        for (; count > 1; count -= 2, x += 2, z += 2)
        {
            even = V.Fma(x[0], z[0], even);
            odd = V.Fma(x[1], z[1], odd);
        }

        return count == 1 ? V.Fma(x[0], z[0], even) + odd : even + odd;
    }

    [MethodImpl(Jit.Inline)]
    private static void AddMultiple(V factor, V* x, V* z, nint count)
    {
        for (V* last = x + count; x < last; x++, z++)
        {
            *z = V.Fma(factor, *x, *z);
        }
    }

    /// <summary>
    /// A 4 x 4 tile of c loses the dot products of four vectors of x with four of z. With 16 registers it takes two
    /// passes.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void Subtract<TX, TZ>(V* c, V* x, V* z, nint count)
    {
        nint cStep = Step;
        nint xStep = typeof(TX) == typeof(Along) ? cStep : 1;
        nint zStep = typeof(TZ) == typeof(Along) ? cStep : 1;
        nint xNext = typeof(TX) == typeof(Along) ? 1 : cStep;
        nint zNext = typeof(TZ) == typeof(Along) ? 1 : cStep;

        // Vectors of 64 bytes come with 32 registers. The tile's columns are p, q, s and t, each in locals so as to
        // stay in them.
        for (int pass = 0; count > 0 && pass < (sizeof(V) == 64 ? 1 : 2); pass++, c += 2, z += 2 * zStep)
        {
            V* c0 = c;
            V* c1 = c0 + cStep;
            V* c2 = c1 + cStep;
            V* c3 = c2 + cStep;
            V p0 = c0[0];
            V p1 = c1[0];
            V p2 = c2[0];
            V p3 = c3[0];
            V q0 = c0[1];
            V q1 = c1[1];
            V q2 = c2[1];
            V q3 = c3[1];
            V s0 = default,
                s1 = default,
                s2 = default,
                s3 = default,
                t0 = default,
                t1 = default,
                t2 = default,
                t3 = default;
            for (V* xk = x, zk = z, last = x + count * xNext; xk < last; xk += xNext, zk += zNext)
            {
                V x0 = xk[0];
                V x1 = xk[xStep];
                V x2 = xk[2 * xStep];
                V x3 = xk[3 * xStep];
                V zj = zk[0];
                p0 = V.Fnma(x0, zj, p0);
                p1 = V.Fnma(x1, zj, p1);
                p2 = V.Fnma(x2, zj, p2);
                p3 = V.Fnma(x3, zj, p3);
                zj = zk[zStep];
                q0 = V.Fnma(x0, zj, q0);
                q1 = V.Fnma(x1, zj, q1);
                q2 = V.Fnma(x2, zj, q2);
                q3 = V.Fnma(x3, zj, q3);
                if (sizeof(V) == 64)
                {
                    zj = zk[2 * zStep];
                    s0 = V.Fma(x0, zj, s0);
                    s1 = V.Fma(x1, zj, s1);
                    s2 = V.Fma(x2, zj, s2);
                    s3 = V.Fma(x3, zj, s3);
                    zj = zk[3 * zStep];
                    t0 = V.Fma(x0, zj, t0);
                    t1 = V.Fma(x1, zj, t1);
                    t2 = V.Fma(x2, zj, t2);
                    t3 = V.Fma(x3, zj, t3);
                }
            }

            c0[0] = p0;
            c1[0] = p1;
            c2[0] = p2;
            c3[0] = p3;
            c0[1] = q0;
            c1[1] = q1;
            c2[1] = q2;
            c3[1] = q3;
            if (sizeof(V) == 64)
            {
                c0[2] -= s0;
                c1[2] -= s1;
                c2[2] -= s2;
                c3[2] -= s3;
                c0[3] -= t0;
                c1[3] -= t1;
                c2[3] -= t2;
                c3[3] -= t3;
            }
        }
    }

    /// <summary>This is a vector that runs along a row.</summary>
    private struct Along;

    /// <summary>This is a vector that runs down a column.</summary>
    private struct Across;
}
