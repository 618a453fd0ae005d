package io.mrshare.tests;

import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.remote.http.ClientConfig;

/**
 * A page in headless Chromium. Where that is not installed, the browser's part of a test is left
 * out.
 */
final class Browser implements AutoCloseable {
  private static final File CHROMIUM = new File("/usr/bin/chromium");
  private static final File DRIVER = new File("/usr/bin/chromedriver");

  /** From a cold disk Chromium has taken two minutes to start. Its driver allows one by default. */
  private static final Duration START = Duration.ofMinutes(10);

  private final ChromeDriver browser;

  private Browser(URI page) {
    ChromeOptions options =
        new ChromeOptions()
            .setBinary(CHROMIUM)
            .addArguments(
                "--headless=new", "--window-size=1200,1500", "--disable-background-networking");
    if (System.getProperty("user.name").equals("root")) {
      // Chromium does not start as root with its sandbox.
      options.addArguments("--no-sandbox");
    }
    options.setExperimentalOption("browserStartupTimeout", START.toMillis());
    options.setPageLoadTimeout(START);
    browser =
        new ChromeDriver(
            new ChromeDriverService.Builder()
                .usingDriverExecutable(DRIVER)
                .withTimeout(START)
                .build(),
            options,
            ClientConfig.defaultConfig().readTimeout(START));
    browser.get(page.toString());
  }

  /** Leaves a screenshot in {@code target}. In CI a missing browser is a failure. */
  static void check(URI page, String screenshot, Consumer<Browser> assertions) throws IOException {
    if (DRIVER.exists() || System.getenv("CI") != null) {
      try (Browser open = new Browser(page)) {
        Files.write(
            Product.CHECKOUT.resolve("tests/target/" + screenshot + ".png"),
            open.browser.getScreenshotAs(OutputType.BYTES));
        assertions.accept(open);
      }
    } else {
      System.err.println("Not checked in a browser, as there is no " + DRIVER + ": " + page);
    }
  }

  String title() {
    return browser.getTitle();
  }

  String text(String selector) {
    return browser.findElement(By.cssSelector(selector)).getText();
  }

  List<WebElement> all(String selector) {
    return browser.findElements(By.cssSelector(selector));
  }

  @Override
  public void close() {
    browser.quit();
  }
}
