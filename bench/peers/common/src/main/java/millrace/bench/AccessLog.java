package millrace.bench;

import java.io.Serializable;
import java.time.LocalDate;

/** The fields that Millrace's parseAccessLog gives for the common format, found without a regular expression. */
public final class AccessLog implements Serializable {
  private static final String MONTHS = "JanFebMarAprMayJunJulAugSepOctNovDec";

  public String ipAddress;
  public String clientIdentd;
  public String userId;
  public long time;
  public String method;
  public String endpoint;
  public String protocol;
  public int responseCode;
  public long contentSize;

  static AccessLog parse(String line) {
    int afterAddress = line.indexOf(' ');
    int afterIdentd = line.indexOf(' ', afterAddress + 1);
    int afterUser = line.indexOf(' ', afterIdentd + 1);
    int request = line.indexOf('"', afterUser) + 1;
    int afterMethod = line.indexOf(' ', request);
    int afterEndpoint = line.indexOf(' ', afterMethod + 1);
    int afterRequest = line.indexOf('"', afterEndpoint);
    var log = new AccessLog();
    log.ipAddress = line.substring(0, afterAddress);
    log.clientIdentd = line.substring(afterAddress + 1, afterIdentd);
    log.userId = line.substring(afterIdentd + 1, afterUser);
    log.time = timeAt(line, afterUser + 2);
    log.method = line.substring(request, afterMethod);
    log.endpoint = line.substring(afterMethod + 1, afterEndpoint);
    log.protocol = line.substring(afterEndpoint + 1, afterRequest);
    log.responseCode = numberAt(line, afterRequest + 2, 3);
    log.contentSize = Long.parseLong(line, afterRequest + 6, line.length(), 10);
    return log;
  }

  /** Of text such as `10/Oct/2000:13:55:36 -0700`. */
  private static long timeAt(String line, int at) {
    int month = MONTHS.indexOf(line.substring(at + 3, at + 6)) / 3 + 1;
    long day = LocalDate.of(numberAt(line, at + 7, 4), month, numberAt(line, at, 2)).toEpochDay();
    int zone = (line.charAt(at + 21) == '-' ? -1 : 1) * (numberAt(line, at + 22, 2) * 60 + numberAt(line, at + 24, 2));
    long minute = (day * 24 + numberAt(line, at + 12, 2)) * 60 + numberAt(line, at + 15, 2) - zone;
    return (minute * 60 + numberAt(line, at + 18, 2)) * 1000;
  }

  private static int numberAt(String line, int at, int length) {
    int value = 0;
    for (int index = at; index < at + length; index++) value = value * 10 + line.charAt(index) - '0';
    return value;
  }
}
